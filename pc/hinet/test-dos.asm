; A boot disk for tests, which stands in for DOS: it runs HIWHO.COM with the command line in the
; file `tail`, and prints the exit code in brackets.

cpu 8086
bits 16
org 7C00h

PROGRAM_SEGMENT equ 1000h

    xor ax, ax
    mov word [cs:21h * 4], dos
    mov [cs:21h * 4 + 2], ax
    mov ax, PROGRAM_SEGMENT
    mov ds, ax
    mov es, ax
    mov ss, ax
    xor sp, sp
    mov bx, 80h
    mov ax, 0208h
    mov cx, 2
    xor dx, dx
    int 13h
    jmp PROGRAM_SEGMENT:100h

dos:
    cmp ah, 4Ch
    je exit
    push si
    mov si, dx
.next:
    lodsb
    cmp al, '$'
    je .done
    call put
    jmp .next
.done:
    pop si
    iret

exit:
    push ax
    mov al, '['
    call put
    pop ax
    add al, '0'
    call put
    mov al, ']'
    call put
    sti
.halt:
    hlt
    jmp .halt

put:
    mov ah, 0Eh
    int 10h
    ret

    times 512 - ($ - $$) db 0
    db 0
    incbin "tail"
    times 512 + 80h - ($ - $$) db 13
    incbin "HIWHO.COM"
    times 368640 - ($ - $$) db 0
