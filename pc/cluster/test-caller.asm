; A boot sector for tests. It runs one instruction at a time with the registers that it is given,
; and answers a card's interrupt by noting its cause and asking whether a command is in progress.
; If told to, the handler then takes a frame unless one is, and enables the interrupt again.

cpu 8086
bits 16
org 7C00h

STATE       equ 600h            ; 1 is "go"; 2 is "ready"
INSTRUCTION equ 602h
REGISTERS   equ 604h            ; AX, BX, CX, DX, ES and, afterwards, the flags
INTERRUPTS  equ 610h            ; how many, and the last one's cause
HABITS      equ 613h
RE_ENABLES  equ 1
TAKES_FRAME equ 2
CHECK_BLOCK equ 620h
TAKE_BLOCK  equ 640h

    jmp 0:start
start:
    xor ax, ax
    mov ds, ax
    mov ss, ax
    mov sp, 7000h
    mov word [0Bh * 4], handler
    mov [0Bh * 4 + 2], ax
    mov word [0Fh * 4], handler
    mov [0Fh * 4 + 2], ax
next:
    mov byte [STATE], 2
.wait:
    cmp byte [STATE], 1
    jne .wait
    mov ax, [INSTRUCTION]
    mov [.instruction], ax
    mov ax, [REGISTERS]
    mov bx, [REGISTERS + 2]
    mov cx, [REGISTERS + 4]
    mov dx, [REGISTERS + 6]
    mov es, [REGISTERS + 8]
.instruction:
    dw 0
    mov [REGISTERS], ax
    mov [REGISTERS + 2], bx
    mov [REGISTERS + 4], cx
    mov [REGISTERS + 6], dx
    mov [REGISTERS + 8], es
    pushf
    pop word [REGISTERS + 10]
    jmp next

handler:
    push ax
    push bx
    push dx
    push es
    inc byte [cs:INTERRUPTS]
    mov dx, 792h
    in al, dx
    mov [cs:INTERRUPTS + 1], al
    push cs
    pop es
    mov bx, CHECK_BLOCK
    mov byte [es:bx + 2], 0Dh
    int 5Ah
    test byte [cs:HABITS], TAKES_FRAME
    jz .taken
    cmp byte [es:bx + 15], 0
    jne .taken
    mov bx, TAKE_BLOCK
    mov byte [es:bx + 2], 02h
    int 5Ah
.taken:
    test byte [cs:HABITS], RE_ENABLES
    jz .enabled
    out dx, al
.enabled:
    mov al, 20h
    out 20h, al
    pop es
    pop dx
    pop bx
    pop ax
    iret

    times 510 - ($ - $$) db 0
    dw 0AA55h
