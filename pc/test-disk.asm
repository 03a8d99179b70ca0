; A boot sector for tests. It names its drive, prints the text in the disk's last sector, which it
; finds by asking for the geometry, and then shows each key in brackets.

cpu 8086
bits 16
org 7C00h

BUFFER equ 8000h

    xor ax, ax
    mov ds, ax
    mov es, ax
    mov si, floppy
    test dl, dl
    jns .named
    mov si, hard_disk
.named:
    call print
    push dx
    mov ah, 08h
    int 13h
    pop ax
    jc fail
    mov dl, al
    xor ax, ax
    mov es, ax
    mov bx, BUFFER
    mov ax, 0201h
    int 13h
    jc fail
    mov si, BUFFER
    call print
echo:
    mov ah, 0
    int 16h
    mov [key + 1], al
    mov si, key
    call print
    jmp echo

fail:
    mov si, failed
    call print
    jmp echo

print:
    lodsb
    test al, al
    jz .done
    mov ah, 0Eh
    int 10h
    jmp print
.done:
    ret

floppy:    db "Floppy: ", 0
hard_disk: db "Hard disk: ", 0
failed:    db "no geometry", 0
key:       db "[ ]", 0

    times 510 - ($ - $$) db 0
    dw 0AA55h
