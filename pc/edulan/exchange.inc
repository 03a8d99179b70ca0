; Messages to the drive. DS is CS throughout.

MESSAGE_TRACK   equ 40
SPARE_TRACK     equ 84
MAILBOX_SECTOR  equ 63
READ            equ 2
WRITE           equ 3
WRITE_PROTECTED equ 03h
UNKNOWN         equ 0FFh

; The BIOS's function AH on our drive, with AL, CX, DH and ES:BX as it takes them. A failure
; resets the controller. Only AX and the flags change.
call_bios:
    push si
    push di
    push dx
    mov dl, [physical_drive]
    ; Some tables end a track at a number that our sectors have, which would switch sides there.
    call .swap_last_sector
    pushf
    call far [old_int13]
    call .swap_last_sector
    jnc .done
    push ax
    mov ah, 0
    pushf
    call far [old_int13]
    pop ax
    stc
.done:
    pop dx
    pop di
    pop si
    ret
.swap_last_sector:
    push ax
    push ds
    mov al, [last_sector]
    mov si, 0
    mov ds, si
    lds si, [1Eh * 4]
    xchg al, [si + 4]
    pop ds
    mov [last_sector], al
    pop ax
    ret

; Reads or writes (AH) the mailbox: twice on track CH, then three times on the spare track, which
; serves when track 40 is protected or at another rate. CH is the track that worked.
use_mailbox:
    push cs
    pop es
    mov bx, [buffer]
    mov cl, MAILBOX_SECTOR
    mov dh, 0
    mov si, 5
.try:
    push ax
    mov al, 1
    mov byte [last_sector], MAILBOX_SECTOR
    call call_bios
    mov dl, ah
    pop ax
    jnc .done
    cmp dl, WRITE_PROTECTED
    je .spare
    cmp si, 4
    ja .again
.spare:
    mov ch, SPARE_TRACK
.again:
    dec si
    jnz .try
    stc
.done:
    ret

; Sends kind AL with argument AH and whatever text is in the buffer. AL is the answer's status.
exchange:
    mov byte [selected], UNKNOWN
    mov di, [buffer]
    mov word [di], 'ED'
    mov word [di + 2], 'LN'
    mov byte [di + 4], 1
    mov [di + KIND_AT], al
    mov [di + ARGUMENT_AT], ah
    inc byte [tag]
    mov ah, [tag]
    mov [di + TAG_AT], ah
    or al, ANSWERED
    push ax
    mov ch, MESSAGE_TRACK
    mov ah, WRITE
    call use_mailbox
    jc .checked
    mov ah, READ
    call use_mailbox
.checked:
    pop dx
    mov al, NO_SERVER
    jc .done
    cmp [di + KIND_AT], dx
    jne .done
    mov al, [di + STATUS_AT]
    ; Whatever else was said, the drive has gone back to drive 0.
    cmp dl, SELECT | ANSWERED
    je .done
    mov byte [selected], 0
.done:
    ret

; Makes logical drive AL the selected one. The carry is set if it has no disk, or cannot be reached.
select:
    cmp al, [selected]
    je .done
    push ax
    mov ah, al
    mov al, SELECT
    call exchange
    pop dx
    cmp al, OK
    stc
    jne .done
    mov [selected], dl
    clc
.done:
    ret

; The drive falls back to drive 0 when the PC lets go of it.
doubt_selection:
    cmp byte [selected], 0
    je .done
    mov byte [selected], UNKNOWN
.done:
    ret
