; The client's side of Constellation's disk protocol.

DISK_SOCKET      equ 0B0h
REMAINDER_SOCKET equ 0A0h
RESTARTS         equ 4

; Has server AL (FFh: any) do the command of CX bytes that ends at REQUEST_END, with a reply of up
; to DX bytes. BL is the time-out and BH the tries, as for `receive` and `send`.
; Returns the status in AL, the server in AH, and the reply's length in CX.
drive_command:
    push dx
    push si
    push di
    push bp
    mov bp, RESTARTS
    mov si, dx
    mov dh, al
    push bx
    mov ax, SEND_RECORD + 4
    mov bx, cx
    call store_word
    mov ax, SEND_RECORD + 6
    mov bx, si
    call store_word
    pop bx
.attempt:
    push cx
    call exchange
    mov di, cx
    pop cx
    jc .done
    test ah, ah
    jns .finished
    dec bp
    jnz .attempt
    stc
    jmp .done
.finished:
    mov ax, RECEIVE_RECORD + 5
    call load_word
    mov cx, di
    clc
.done:
    mov ah, DISK_SOCKET
    call disarm
    mov ah, dh
    pop bp
    pop di
    pop si
    pop dx
    ret

; One go at a command of CX bytes with a reply of SI, with node DH. Returns the reply's length in
; CX, and bit 7 of AH set if the server wants the command again.
exchange:
    mov di, REQUEST_END
    sub di, cx
    mov ah, DISK_SOCKET
    mov al, ah
    mov dl, 4
    cmp cx, 4
    jbe .last

    push cx
    push si
    mov cx, 4
    mov si, 2
    call send_for_go
    pop si
    pop cx
    jc .done
    mov ax, REPLY
    call load_word
    test ah, ah
    js .done
    sub cx, 4
    add di, 4
    mov al, REMAINDER_SOCKET
    mov dl, 0
.last:
    mov ah, 3
    call converse
    jc .done
    mov ax, RECEIVE_RECORD + 4
    call load_word
    clc
.done:
    ret

send_for_go:
    mov ah, 0

; Sends CX bytes at DI and DL control bytes to socket AL of node DH, and receives from it up to SI
; bytes and AH control bytes on the disk socket.
converse:
    xchg cx, si
    xchg ah, dl                 ; AH: control bytes to send; DL: to receive
    push ax
    mov ah, DISK_SOCKET
    call arm
    pop ax
    jc .failed
    xchg cx, si
    push dx
    mov dl, ah
    mov ah, al
    call send
    pop dx
    jc .done
    mov cx, si
    mov ah, DISK_SOCKET
    jmp receive
.failed:
    xchg cx, si
.done:
    ret

; Stages a command that every drive refuses, and returns its lengths in CX and DX.
stage_unknown_command:
    push bx
    mov ax, REQUEST_END - 2
    mov bx, 0FFh
    call store_word
    pop bx
    mov cx, 1
    xor dx, dx
    ret

; Finds a server, trying BH times for BL timer units each. Returns it in AH.
find_server:
    push bx
    push cx
    push dx
    test bh, bh
    jnz .try
    dec bh
.try:
    call stage_unknown_command
    mov al, 0FFh
    call drive_command
    jnc .done
    dec bh
    jnz .try
.done:
    pop dx
    pop cx
    pop bx
    ret
