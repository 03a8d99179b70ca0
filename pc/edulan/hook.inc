; INT 13h. Whoever else uses our floppy drive must find drive 0 in it, and the menu's messages
; come through here.

%macro save_all 0
    push ax
    push bx
    push cx
    push dx
    push si
    push di
    push bp
    push ds
    push es
    push cs
    pop ds
    cld
%endmacro

%macro restore_all_but_ax 0
    pop es
    pop ds
    pop bp
    pop di
    pop si
    pop dx
    pop cx
    pop bx
%endmacro

int13:
    cmp ax, ASK_DRIVES
    je .drives
    cmp ax, ASK_SERVER
    je .message
    test dl, dl
    js .pass_on
    cmp ah, 2
    jb .pass_on
    cmp ah, 5
    ja .pass_on
    save_all
    sti
    call doubt_selection
    cmp dl, [physical_drive]
    jne .restore
    mov al, 0
    call select
.restore:
    restore_all_but_ax
    pop ax
.pass_on:
    jmp far [cs:old_int13]

.drives:
    mov bl, [cs:first_letter]
    mov bh, [cs:unit_count]
    mov ax, PRESENT
    iret

.message:
    save_all
    sti
    push es
    push bx
    push es
    mov si, bx
    mov di, [buffer]
    push cs
    pop es
    pop ds
    mov al, [si + KIND_AT]
    mov ah, [si + ARGUMENT_AT]
    mov cx, SECTOR_BYTES
    rep movsb
    push cs
    pop ds
    call exchange
    pop di
    pop es
    mov si, [buffer]
    mov cx, SECTOR_BYTES
    rep movsb
    ; Any disk may be another now, and the buffer may still hold a password.
    mov bx, units
.forget:
    mov byte [bx + unit.is_known], 0
    add bx, unit_size
    cmp bx, units + MAX_UNITS * unit_size
    jb .forget
    push ax
    push cs
    pop es
    mov di, [buffer]
    mov cx, REQUEST_BYTES
    mov al, 0
    rep stosb
    pop ax
    restore_all_but_ax
    add sp, 2
    iret
