; The BIOS of the simulated PC: 1 KiB at FFC00h. It starts the machine, scans for option ROMs and
; boots. For the screen, the local drive and the keyboard it writes to port E0h + the interrupt's
; number, and the simulator then changes the registers.

cpu 8086
bits 16
org 0FC00h

TICKS       equ 46Ch
EQUIPMENT   equ 410h
MEMORY_KIB  equ 413h

start:
    cli
    cld
    xor ax, ax
    mov ss, ax
    mov sp, 7000h
    mov ds, ax
    mov es, ax
    xor di, di
    mov cx, 500h / 2
    rep stosw
    mov si, vectors
    mov di, 8 * 4
    mov cx, (vectors.end - vectors) / 2
.vector:
    cs lodsw
    stosw
    mov ax, cs
    stosw
    loop .vector
    mov word [EQUIPMENT], 0021h ; one floppy drive, 80 columns
    mov word [MEMORY_KIB], 640
    mov word [44Ah], 80
    sti

    mov dx, 0C800h
.scan:
    mov ds, dx
    cmp word [0], 0AA55h
    jne .next
    mov ch, [2]
    mov cl, 0
    shl cx, 1
    xor si, si
    mov bl, 0
.sum:
    lodsb
    add bl, al
    loop .sum
    jnz .next
    push dx
    push dx
    mov ax, 3
    push ax
    mov bp, sp
    call far [bp]
    add sp, 4
    pop dx
.next:
    add dx, 80h
    cmp dx, 0F000h
    jb .scan
    int 19h

boot:
    sti
    xor dx, dx
    mov es, dx
    mov bx, 7C00h
    mov cx, 1
    mov ax, 0201h
    int 13h
    jc no_boot
    jmp 0:7C00h

no_boot:
    mov si, .text
.print:
    cs lodsb
    mov ah, 0Eh
    int 10h
    cmp al, 10
    jne .print
.stop:
    sti
    hlt
    jmp .stop
.text:
    db "No boot disk.", 13, 10

tick:
    push ax
    push ds
    out 20h, al
    xor ax, ax
    mov ds, ax
    add word [TICKS], 1
    adc word [TICKS + 2], 0
    int 1Ch
    pop ds
    pop ax
ignore:
    iret

video:
    out 0E0h + 10h, al
    iret

disk:
    sti
    out 0E0h + 13h, al
    retf 2

; The simulator sets the carry flag while a read has no key to return.
keyboard:
    sti
    out 0E0h + 16h, al
    jc keyboard
    retf 2

%macro return_word 1
    push ds
    xor ax, ax
    mov ds, ax
    mov ax, [%1]
    pop ds
    iret
%endmacro

equipment:
    return_word EQUIPMENT

memory:
    return_word MEMORY_KIB

clock:
    cmp ah, 1
    ja absent
    push ds
    push ax
    xor ax, ax
    mov ds, ax
    pop ax
    mov al, 0
    test ah, ah
    jz .read
    mov [TICKS], dx
    mov [TICKS + 2], cx
.read:
    mov dx, [TICKS]
    mov cx, [TICKS + 2]
    pop ds
    iret

absent:
    mov ah, 86h
    sti
    stc
    retf 2

floppy_table:
    db 0DFh, 2, 25h, 2, 9, 2Ah, 0FFh, 50h, 0F6h, 0Fh, 2

; From INT 08h on.
vectors:
    dw tick
    times 7 dw ignore
    dw video, equipment, memory, disk, absent, absent, keyboard, absent
    dw no_boot, boot, clock, ignore, ignore, ignore, floppy_table
.end:

    times 3F0h - ($ - $$) db 0FFh
    jmp 0F000h:start
    times 3FEh - ($ - $$) db 0FFh
    db 0FEh, 0                  ; an XT
