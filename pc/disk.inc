; What Omninet's and the Cluster's INT 13h share. Nothing here touches a variable.

BAD_FUNCTION    equ 01h
WRITE_PROTECTED equ 03h
NO_SECTOR       equ 04h
BAD_DATA        equ 10h
TIMED_OUT       equ 80h

; The status in AL for function AH, which moves no data. An image needs no reset, format, seek,
; recalibration or media set-up, and is never changed. 18h is refused: its caller wants a table.
; Changes CX, DI and ES.
idle_function:
    mov al, ah
    push cs
    pop es
    mov di, .functions
    mov cx, .end - .functions
    repne scasb
    mov al, BAD_FUNCTION
    jne .done
    mov al, 0
.done:
    ret
.functions:
    db 00h, 05h, 09h, 0Ch, 0Dh, 10h, 11h, 16h, 17h
.end:

; Returns in AX the smallest type of drive that takes SI cylinders of BL sectors.
floppy_type:
    mov ax, 5
    cmp bl, 18
    ja .done
    mov al, 4
    cmp bl, 15
    ja .done
    mov al, 2
    je .done
    inc ax
    cmp si, 40
    ja .done
    mov al, 1
.done:
    ret

; Adds a drive to the equipment byte in AL, where bit 0 says that there is one, and bits 7 and 6 how
; many more.
count_floppy:
    test al, 1
    jz .counted
    cmp al, 0C0h
    jae .counted
    add al, 40h
.counted:
    or al, 1
    ret

; Turns the place in CX and DH, on a disk of BH heads and BL sectors, into a block in DX:SI. The carry
; is set if no track has it. Changes AX, BX, CX and DI.
find_block:
    mov al, cl
    and ax, 3Fh
    dec ax
    mov si, ax
    mov ax, cx
    xchg al, ah
    rol ah, 1
    rol ah, 1
    and ah, 3
    mov cx, si
    cmp cl, bl
    jae .missing
    cmp dh, bh
    jae .missing

    ; (cylinder * heads + head) * sectors + sector - 1 is below 2^24.
    mov cl, dh
    mov dl, bh
    mov dh, 0
    mul dx
    add ax, cx
    adc dl, 0
    xchg ax, dx
    mul bl
    mov di, ax
    mov ax, dx
    mov bh, 0
    mul bx
    add si, ax
    adc dx, di
    ret
.missing:
    stc
    ret
