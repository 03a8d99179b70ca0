; From the BIOS's ROM scan to a program that came over the cluster.

BOOT_VECTOR     equ 19h * 4
TIMER_VECTOR    equ 1Ch * 4
BIOS_VECTOR     equ 5Ah * 4
SAVED_BOOT      equ 5Bh * 4
SAVED_TIMER     equ 0E2h * 4
BIOS_BREAK      equ 471h
LOAD_SEGMENT    equ 07C0h

ASK_DIAGNOSTIC  equ 90h
ASK_IPL         equ 91h
IPL_OFFER       equ 92h
ASK_BLOCK       equ 93h
IPL_BLOCK       equ 94h
INFORMATION     equ 83h

LOOP_AND_PORT   equ 03h         ; the self-tests that send nothing
CONTROL_L       equ 0Ch
TRIES           equ 1 + 8
OFFER_TICKS     equ 73          ; 4 s
BLOCK_TICKS     equ 364         ; 20 s
KEEP_ALIVE_TICKS equ 546        ; 30 s
BLOCK_BYTES     equ 512

; At the start of the top kilobyte of memory. Its end is the stack.
struc ipl
    .ticks_left: resw 1
    .lcb:        resb lcb_size
    .server:     resb 1
    .tries:      resb 1
    .first_byte: resb 1
    .session:    resw 1
    .sector:     resw 1
    .load_at:    resw 1
    .kind:       resb 1         ; a message, either way
    .its_session: resw 1
    .status:     resb 1
    .its_sector: resw 1
    .block:      resb BLOCK_BYTES
endstruc

; Copies the vector at 0:SI to 0:DI, and points the first to AX here. DS and ES are 0.
replace_vector:
    pushf
    cli
    movsw
    movsw
    mov [si - 4], ax
    mov [si - 2], cs
    popf
    ret

install:
    pushf
    push ax
    push bx
    push dx
    push si
    push di
    push ds
    push es
    cld
    ; Ctrl-Alt-Del does not reset the bus, so a card may be in the middle of a command.
    mov bx, 400h
.reset:
    lea dx, [bx + (STATUS_PORT & 3FFh)]
    call reset_card
    shl bx, 1
    cmp bh, 20h
    jbe .reset

    xor ax, ax
    mov ds, ax
    mov word [BIOS_VECTOR], int_5a
    mov [BIOS_VECTOR + 2], cs
    mov di, lcb_size / 2
.clear:
    push ax
    dec di
    jnz .clear
    mov bx, sp
    push ss
    pop es
    mov byte [es:bx + lcb.destination], LOOP_AND_PORT
    mov byte [es:bx + lcb.command], SELF_TEST
    int 5Ah
    mov ah, [es:bx + lcb.code]
    mov byte [es:bx + lcb.command], READ_IPL_SWITCH
    int 5Ah
    mov al, [es:bx + lcb.status]
    add sp, lcb_size
    test ah, ah
    jz .is_well
    mov si, .complaint
    call print
    jmp .done
.complaint:
    db "Cluster: the card fails its self-test.", 13, 10, 0
.is_well:
    cmp al, 0FFh
    jne .done
    mov ax, cs
    cmp [BOOT_VECTOR + 2], ax
    je .done
    push ds
    pop es
    mov si, BOOT_VECTOR
    mov di, SAVED_BOOT
    mov ax, int_19
    call replace_vector
.done:
    pop es
    pop ds
    pop di
    pop si
    pop dx
    pop bx
    pop ax
    popf
    retf

; The text at CS:SI, up to a zero. Changes AX, BX and SI.
print:
    cs lodsb
    mov ah, 0Eh
    mov bx, NORMAL
    call video
    cmp byte [cs:si], 0
    jne print
    ret

; Points DS at the top kilobyte. Changes AX.
find_variables:
    push cx
    xor ax, ax
    mov ds, ax
    mov ax, [BIOS_KIB]
    dec ax
    mov cl, 6
    shl ax, cl
    mov ds, ax
    pop cx
    ret

int_1c:
    push ax
    push ds
    call find_variables
    cmp word [ipl.ticks_left], 1
    adc word [ipl.ticks_left], -1
    pop ds
    pop ax
int_5b:
    iret

int_19:
    cld
    xor ax, ax
    mov ds, ax
    mov es, ax
    mov [BIOS_BREAK], al
    mov si, SAVED_BOOT
    mov di, BOOT_VECTOR
    mov ax, int_5b
    call replace_vector
    mov si, TIMER_VECTOR
    mov di, SAVED_TIMER
    mov ax, int_1c
    call replace_vector
    ; The BIOS's stack may lie where the program is to go, or over vector E1h.
    call find_variables
    mov ss, ax
    mov sp, 400h
    sti

    call load_program
    mov ax, 0
    mov ds, ax
    mov es, ax
    cli
    mov si, SAVED_TIMER
    mov di, TIMER_VECTOR
    movsw
    movsw
    mov ss, ax
    mov sp, LOAD_SEGMENT * 16
    sti
    jc .fall_through
    jmp LOAD_SEGMENT:0
.fall_through:
    mov si, .local
    call print
    int 19h
.local:
    db "Cluster: no remote IPL; trying the local drives.", 13, 10, 0

; Returns with the carry set if there is none.
load_program:
    push ds
    pop es
    mov di, ipl.lcb
    mov cx, ipl.block - ipl.lcb
    mov al, 0
    rep stosb
    mov word [ipl.load_at], LOAD_SEGMENT
    mov byte [ipl.tries], TRIES
    mov byte [ipl.first_byte], ASK_IPL
    mov ah, 1
    int 16h
    jz .initialize
    cmp al, CONTROL_L
    jne .initialize
    mov ah, 0
    int 16h
    mov byte [ipl.first_byte], ASK_DIAGNOSTIC
.initialize:
    mov si, .parameters
    mov di, ipl.kind
    mov cx, .end - .parameters
.copy:
    cs lodsb
    stosb
    loop .copy
    mov al, INITIALIZE
    mov cl, .end - .parameters
    call call_bios
    jnz .fail

.broadcast:
    mov byte [ipl.server], 0FFh
    mov al, [ipl.first_byte]
    mov cx, 3
    call send_message
    mov word [ipl.ticks_left], OFFER_TICKS
    mov dl, IPL_OFFER
    call await_message
    jnc .offered
    call is_broken_off
    jnz .fail
    dec byte [ipl.tries]
    jnz .broadcast
.fail:
    stc
    ret
.parameters:
    db 0, 4, 10, 584 / 8, 40, 8, 2, 20, 10, 75, 50, 50, 50, 7, 200
.end:

.offered:
    cmp byte [ipl.status], 0
    jne .fail
    mov ax, [ipl.its_session]
    mov [ipl.session], ax
    mov al, [ipl.lcb + lcb.source]
    mov [ipl.server], al
    mov ah, 0
    xor bx, bx
    mov es, bx
    mov [es:SERVER_VECTOR], ax
    mov [es:SERVER_VECTOR + 2], bx

.next_block:
    mov word [ipl.ticks_left], BLOCK_TICKS
.ask:
    call is_broken_off
    jnz .fail
    cmp word [ipl.ticks_left], 0
    je .fail
    mov al, ASK_BLOCK
    mov cx, 4
    call send_message
    cmp al, NO_RESPONSE
    je .ask
    cmp al, REJECTED
    je .ask
    test al, al
    jnz .fail

    mov word [ipl.ticks_left], BLOCK_TICKS
    mov dl, IPL_BLOCK
    call await_message
    jc .lost
    sub cx, ipl.block - ipl.kind
    jc .lost
    mov ax, [ipl.its_sector]
    xor ax, [ipl.sector]
    or al, [ipl.status]
    or al, ah
    jnz .lost
    ; The program must end below these variables.
    mov ax, [ipl.load_at]
    mov es, ax
    add ax, BLOCK_BYTES / 16
    mov [ipl.load_at], ax
    mov bx, ds
    cmp bx, ax
    jnc .fits
    test cx, cx
    jnz .lost
.fits:
    push cx
    mov si, ipl.block
    xor di, di
    inc cx
    shr cx, 1
    rep movsw
    call turn_arrow
    pop cx
    inc word [ipl.sector]
    cmp cx, BLOCK_BYTES
    je .next_block
    mov al, ' '
    call draw_in_place
    clc
    ret
.lost:
    stc
    ret

; Sends the message of kind AL and length CX to the server, or to all.
send_message:
    mov [ipl.kind], al
    mov ax, [ipl.session]
    mov [ipl.its_session], ax
    mov byte [ipl.status], 0
    mov al, [ipl.server]
    mov [ipl.lcb + lcb.destination], al
    cbw
    mov al, TRANSMIT
    test ah, ah
    jz call_bios
    mov al, BROADCAST

; Gives command AL the CX bytes of the message. Returns the code in AL and the flags.
call_bios:
    push ds
    pop es
    mov bx, ipl.lcb
    mov [bx + lcb.command], al
    mov [bx + lcb.length1], cx
    mov word [bx + lcb.buffer1], ipl.kind
    mov [bx + lcb.buffer1 + 2], ds
    int 5Ah
    mov al, [bx + lcb.code]
    test al, al
    ret

; Waits for a message of kind DL, and returns its length in CX. The carry is set if time runs out.
await_message:
    push dx
    mov dx, STATUS_PORT
    mov si, [ipl.ticks_left]
    xor ax, ax
    mov es, ax
.poll:
    in al, dx
    test al, FIFO_FRAME
    jnz .take
    mov ax, [ipl.ticks_left]
    test ax, ax
    jz .give_up
    test byte [es:BIOS_BREAK], 80h
    jnz .give_up
    ; What has not come within two ticks is in no hurry.
    sub ax, si
    cmp ax, -2
    jg .poll
    hlt
    jmp .poll
.give_up:
    pop dx
    stc
    ret
.take:
    pop dx
    mov al, RECEIVE
    mov cx, ipl_size - ipl.kind
    call call_bios
    jnz .ignore
    mov cx, [ipl.lcb + lcb.length1]
    mov al, [ipl.server]
    cmp al, 0FFh
    je .from_server
    cmp al, [ipl.lcb + lcb.source]
    jne .ignore
.from_server:
    ; The manual gives Keep-Alive no number, so it is any message to us that is none of the others.
    cmp byte [ipl.lcb + lcb.command], INFORMATION
    jne .not_keep_alive
    mov al, [ipl.kind]
    sub al, ASK_DIAGNOSTIC
    cmp al, IPL_BLOCK - ASK_DIAGNOSTIC
    jbe .not_keep_alive
    add word [ipl.ticks_left], KEEP_ALIVE_TICKS
    jns await_message
    mov word [ipl.ticks_left], 7FFFh
.not_keep_alive:
    cmp [ipl.kind], dl
    jne .ignore
    cmp cx, ipl.its_sector - ipl.kind
    jb .ignore
    ret
.ignore:
    ; A stream of other frames must not keep us here.
    cmp word [ipl.ticks_left], 0
    jne await_message
    stc
    ret

; Clears the zero flag after Ctrl-Break.
is_broken_off:
    xor ax, ax
    mov es, ax
    test byte [es:BIOS_BREAK], 80h
    ret

turn_arrow:
    mov bx, [ipl.sector]
    and bx, 3
    mov al, [cs:.clockwise + bx]
    jmp draw_in_place
.clockwise:
    db 18h, 1Ah, 19h, 1Bh

draw_in_place:
    mov ah, 0Ah
    mov bx, NORMAL
    mov cx, 1
    jmp video
