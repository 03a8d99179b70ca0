; INT 5Ah: turns the link control block at ES:BX into requests, and the answers back.

NUMBER          equ 1Fh
STATUS          equ 07h
READ_ADDRESS    equ 0Bh
READ_IPL_SWITCH equ 0Eh
DUMP_STATISTICS equ 10h
SELF_TEST       equ 11h
WRITE_EXTERNAL  equ 12h
READ_INTERNAL   equ 15h
TOO_LONG        equ 37h
EMPTY           equ 38h
PIECE_BYTES     equ 16
TEST_PATTERN    equ 0AA55h
STATIONS        equ 64

; The caller's BX and ES, above the frame.
CALLERS_LCB     equ call_frame_size

int_5a:
    sti
    cld
    push ax
    push cx
    push dx
    push si
    push di
    push bp
    push ds
    push es
    push bx
    sub sp, call_frame_size
    mov bp, sp

    push es
    pop ds
    push ss
    pop es
    mov si, bx
    mov di, bp
    movsw
    movsb
    add di, call_frame.length1 - request.length
    mov cx, 6
    rep movsw
    mov word [bp + call_frame.request + request.address], TEST_PATTERN

    mov al, ADAPTER_ERROR
    mov cl, [bx + lcb.adapter]
    cmp cl, 3
    ja .leave
    mov dx, 400h
    shl dx, cl
    or dx, STATUS_PORT & 3FFh
    call dispatch
    lds bx, [bp + CALLERS_LCB]
    mov al, [bp + call_frame.answer + answer.code]
    cmp al, EXTENDED
    jne .leave
    mov ah, [bp + call_frame.answer + answer.status]
    mov [bx + lcb.status], ah
.leave:
    mov [bx + lcb.code], al
    add sp, call_frame_size
    pop bx
    pop es
    pop ds
    pop bp
    pop di
    pop si
    pop dx
    pop cx
    pop ax
    iret

dispatch:
    mov al, [bx + lcb.command]
    cmp al, DISPLAY_STATUS
    jne .not_display
    jmp display_status
.not_display:
    cmp al, WRITE_EXTERNAL
    jb .whole
    cmp al, READ_INTERNAL
    jbe move_pieces
.whole:
    and al, NUMBER
    cmp al, CLUSTER_STATUS
    je .bitmap
    cmp al, DUMP_STATISTICS
    je .one_buffer
    cmp al, INITIALIZE
    jne .add_lengths
    in al, dx
    test al, FAILED
    jz .one_buffer
    call reset_card
.one_buffer:
    mov word [bp + call_frame.length2], 0
.add_lengths:
    mov ax, [bp + call_frame.length1]
    add ax, [bp + call_frame.length2]
    jnc .ask
    mov ax, 0FFFFh
    jmp .ask
.bitmap:
    ; The length counts stations, and the card sends a bit for each.
    mov ax, STATIONS / 8
    xchg ax, [bp + call_frame.length1]
.ask:
    mov [bp + call_frame.request + request.length], ax
    call exchange

    lds bx, [bp + CALLERS_LCB]
    mov al, [bp + call_frame.answer + answer.code]
    mov ah, [bx + lcb.command]
    cmp ah, RECEIVE_VIRTUAL
    je .frame
    cmp ah, RECEIVE
    je .frame
    test al, al
    jnz .done
    cmp ah, STATUS
    je .status
    cmp ah, READ_ADDRESS
    je .source
    cmp ah, READ_IPL_SWITCH
    je .source
.done:
    ret

.frame:
    cmp al, TOO_LONG
    je .received
    cmp al, EMPTY
    je .received
    test al, al
    jnz .done
.received:
    mov ax, [bp + call_frame.length1]
    mov [bx + lcb.length1], ax
    mov ax, [bp + call_frame.length2]
    mov [bx + lcb.length2], ax
    mov al, [bp + call_frame.answer + answer.destination]
    mov [bx + lcb.destination], al
    mov al, [bp + call_frame.answer + answer.control]
    mov [bx + lcb.command], al
.source:
    mov al, [bp + call_frame.answer + answer.source]
    mov [bx + lcb.source], al
.status:
    mov al, [bp + call_frame.answer + answer.status]
    mov [bx + lcb.status], al
    ret

; Commands 12h to 15h, a piece at a time.
move_pieces:
    mov ax, [bx + lcb.buffer2]
    mov [bp + call_frame.request + request.address], ax
    mov word [bp + call_frame.length2], 0
    mov cx, [bx + lcb.length1]
.next:
    mov ax, PIECE_BYTES
    cmp ax, cx
    jbe .sized
    mov ax, cx
.sized:
    sub cx, ax
    mov [bp + call_frame.length1], ax
    mov [bp + call_frame.request + request.length], ax
    push cx
    call exchange
    pop cx
    add word [bp + call_frame.buffer1], PIECE_BYTES
    add word [bp + call_frame.request + request.address], PIECE_BYTES
    jcxz .done
    cmp byte [bp + call_frame.answer + answer.code], 0
    je .next
.done:
    ret
