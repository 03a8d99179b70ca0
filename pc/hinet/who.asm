; HIWHO [NAME [PASSWORD]] [/PORT]: logs in through the card's ports, prints who is logged in, and
; logs out. docs/hinet.md has the ports and the calls.

        cpu     8086
        org     100h

COUNTER_HIGH    equ     0
STROBE          equ     1               ; read: the byte at the counter, which stays
COUNTER_LOW     equ     2
DATA            equ     3

END_LIST        equ     0
SENDNET         equ     1
RECNET          equ     2
NACKPOLL        equ     3
ACKPOLL         equ     4
SET_USER        equ     5
CHECK           equ     6
ADOPT           equ     7
SET_TIMEOUT     equ     8
OWN_NUMBER      equ     0FFh
RUNNING         equ     0FFh

LIST_AT         equ     3
LOGIN_USER      equ     253
RECORD_BYTES    equ     3
POLL_BYTES      equ     RECORD_BYTES + 1
TRIES           equ     20

%macro receive 2
        db      RECNET, %1
        dw      %2
%endmacro

%macro run 1
        mov     si, %1
        mov     cx, %1.end - %1
        call    run_list
%endmacro

start:  cld
        call    read_arguments
        xor     ah, ah                  ; the time of day stands in for a serial number
        int     1Ah
        mov     [login.serial], dx
        mov     [login.echo], dx
        mov     dx, [port]
        in      al, dx
        and     al, 0F0h
        cmp     al, 80h
        mov     dx, no_card
        jne     fail

        mov     bp, products
.login: mov     al, [bp]
        mov     [login.product], al
        mov     dx, denied
        test    al, al
        jz      fail
        run     login
        jz      .in
        mov     dx, no_master
        cmp     byte [records], 0
        je      fail
        dec     byte [tries]
        jz      fail
        cmp     byte [records + POLL_BYTES + RECORD_BYTES], 'D'
        jne     .again
        inc     bp
.again: mov     al, [login.serial]      ; two PCs that have collided wait for different times
        rol     word [login.serial], 1
        rol     word [login.echo], 1
        or      al, 1
        mov     [back_off.ms], al
        run     back_off
        jmp     .login

.in:    mov     al, [records + POLL_BYTES + RECORD_BYTES + 1]
        mov     [logout.user], al
.who:   run     who
        jnz     .ask_again
        cmp     byte [records + POLL_BYTES + 2], 2
        jae     .show                   ; or else it is the spool table, which follows
.ask_again:
        dec     byte [tries]
        jnz     .who
        mov     dx, no_master
        jmp     fail
.show:  call    show_table
        run     logout
        mov     ax, 4C00h
        int     21h

fail:   call    print
        mov     ax, 4C01h
        int     21h

; Runs the CX bytes of calls at SI, and copies their records. ZF says that all were carried out.
run_list:
        call    rewind
        mov     al, RUNNING
        times LIST_AT out dx, al
        push    cx
.put:   lodsb
        out     dx, al
        loop    .put
        call    rewind
        sub     dx, DATA - STROBE
        mov     al, 1
        out     dx, al
.wait:  in      al, dx
        cmp     al, RUNNING
        je      .wait
        mov     ah, al
        add     dx, DATA - STROBE
        pop     cx
        add     cx, LIST_AT
.skip:  in      al, dx
        loop    .skip
        mov     di, records
        mov     cx, POLL_BYTES + RECORD_BYTES + 1025
.get:   in      al, dx
        stosb
        loop    .get
        test    ah, ah
        ret

; Leaves the counter at 0, and the data port in DX.
rewind: mov     dx, [port]
        xor     al, al
        out     dx, al
        add     dx, COUNTER_LOW - COUNTER_HIGH
        out     dx, al
        inc     dx
        ret

show_table:
        mov     dx, heading
        call    print
        mov     si, records + POLL_BYTES + RECORD_BYTES + 1
        xor     bx, bx
.user:  cmp     byte [si], 0
        je      .next
        mov     di, row.number
        mov     al, bl
        call    put_decimal
        push    si
        inc     si
        mov     di, row.name
        mov     cx, 8
.name:  lodsb
        cmp     al, '%'                 ; DOS would stop at a dollar sign
        jae     .keep
        mov     al, ' '
.keep:  stosb
        loop    .name
        mov     di, row.time
        mov     al, [si + 2]
        call    put_decimal
        inc     di
        mov     al, [si + 1]
        call    put_decimal
        inc     di
        mov     al, [si]
        call    put_decimal
        pop     si
        mov     dx, row
        call    print
.next:  add     si, 16
        inc     bx
        cmp     bl, [records + POLL_BYTES + RECORD_BYTES]
        jae     .done
        cmp     bl, 64
        jb      .user
.done:  ret

put_decimal:
        aam
        xchg    al, ah
        add     ax, '00'
        stosw
        ret

print:  mov     ah, 9
        int     21h
        ret

read_arguments:
        mov     si, 81h
        mov     di, login.name
        mov     cx, 8
.word:  lodsb
        cmp     al, 13
        je      .done
        cmp     al, ' '
        jbe     .word
        cmp     al, '/'
        je      .port
        push    di
        push    cx
        push    ax
        mov     al, ' '
        rep stosb
        pop     ax
        pop     cx
        pop     di
.letter:
        cmp     al, 'a'
        jb      .store
        sub     al, 'a' - 'A'
.store: jcxz    .spare
        stosb
        dec     cx
.spare: lodsb
        cmp     al, ' '
        ja      .letter
        dec     si
        mov     di, login.password
        mov     cx, 6
        jmp     .word
.port:  xor     dx, dx
.digit: mov     [port], dx
        lodsb
        cmp     al, '0'
        jb      .after
        cmp     al, '9'
        jbe     .add
        add     al, 9
.add:   and     al, 0Fh
        times 4 shl dx, 1
        or      dl, al
        jmp     .digit
.after: dec     si
        jmp     .word
.done:  ret

login:  db      SET_USER, 0
        receive LOGIN_USER, 1
        db      CHECK, 0, 1, 81h
        db      SENDNET, 0, 20, 0, 13h
.name:  db      "HIWHO   "
.password:
        db      "      "
.serial:
        dw      0, 7F7Fh
.product:
        db      0
        receive LOGIN_USER, 13
        db      CHECK, RECORD_BYTES, 1, 'L'
        db      CHECK, RECORD_BYTES + 9, 4
.echo:  dw      0, 7F7Fh
        db      ADOPT, ACKPOLL, END_LIST
.end:

; Nothing is sent to user 250.
back_off:
        db      SET_TIMEOUT
.ms:    dw      0
        receive 250, 1
        db      END_LIST
.end:

who:    db      NACKPOLL, SENDNET, 0, 1, 0, 10h
        receive OWN_NUMBER, 1025
        db      CHECK, 0, 1, 80h
        db      ACKPOLL, END_LIST
.end:

logout: db      NACKPOLL, SENDNET, 0, 2, 0, 1Fh
.user:  db      0
        db      SET_USER, 0, ACKPOLL, END_LIST
.end:

; Ours, the PC Adapter and the DMS-3: a master denies a product that it has no boot program for.
products:       db      127, 8, 1, 0
port:           dw      300h
tries:          db      TRIES
heading:        db      "User  Name      Since", 13, 10, "$"
row:            db      "  "
.number:        db      "00  "
.name:          db      "          "
.time:          db      "00:00:00", 13, 10, "$"
no_card:        db      "No card at that port; give its own, as in /340.", 13, 10, "$"
no_master:      db      "No master answers; check the cable.", 13, 10, "$"
denied:         db      "The master denies the login; it may be full.", 13, 10, "$"
records:
