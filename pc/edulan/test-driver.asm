; A 360K boot disk for tests, which stands in for DOS: it installs EDULAN.SYS, makes each request
; in the file `requests`, and prints "!". Command FFh reads the boot sector through INT 13h instead.

cpu 8086
bits 16
org 7C00h

DRIVER_SEGMENT equ 1000h
REQUEST_BYTES  equ 22

    xor ax, ax
    mov ds, ax
    mov word [21h * 4], print
    mov [21h * 4 + 2], ax
    mov ax, DRIVER_SEGMENT
    mov es, ax
    xor bx, bx
    mov ax, 0208h
    mov cx, 2
    xor dx, dx
    int 13h
    mov ax, [es:6]
    mov [strategy], ax
    mov ax, [es:8]
    mov [interrupt], ax
    push ds
    pop es
    mov bx, install
    call far [strategy]
    call far [interrupt]

    mov bx, requests
next:
    cmp byte [bx + 2], 0FFh
    je through_bios
    call far [strategy]
    call far [interrupt]
advance:
    add bx, REQUEST_BYTES
    cmp bx, requests.end
    jb next
    mov dx, finished
    int 21h
halt:
    hlt
    jmp halt

through_bios:
    push bx
    les bx, [bx + 14]
    mov ax, 0201h
    mov cx, 1
    xor dx, dx
    int 13h
    pop bx
    mov [bx + 3], ah
    push ds
    pop es
    jmp advance

; Function 09h, whatever is asked.
print:
    push si
    mov si, dx
.character:
    lodsb
    cmp al, '$'
    je .done
    mov ah, 0Eh
    int 10h
    jmp .character
.done:
    pop si
    iret

strategy:  dw 0, DRIVER_SEGMENT
interrupt: dw 0, DRIVER_SEGMENT
install:   db 23, 0, 0
           times 15 db 0
           dw line, 0
           db 2
line:      db "EDULAN.SYS A: 24", 13
finished:  db "!$"

    times 256 - ($ - $$) db 0
requests:
    incbin "requests"
.end:
    times 510 - ($ - $$) db 0
    dw 0AA55h
    incbin "EDULAN.SYS"
    times 9 * 512 - ($ - $$) db 0
    times 360 * 1024 - ($ - $$) db 0
