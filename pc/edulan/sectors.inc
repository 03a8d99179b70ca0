; Moves sectors between a logical drive and memory. DS is CS, and BP is the unit's record.

SELECTED_OFFSET equ 32
TRIES           equ 5
DISK_CHANGED    equ 06h
NOT_READY       equ 02h
NOT_FOUND       equ 08h
FAILURE         equ 0Ch

; Moves [remaining] sectors from [sector] on, with the BIOS's [function], to or from [address].
; On failure the carry is set and AL is DOS's error.
transfer:
    cmp word [remaining], 0
    je .done
    mov ax, [sector]
    cmp ax, [ds:bp + unit.sectors]
    mov al, NOT_FOUND
    cmc
    jc .done
    mov byte [tries], TRIES
.try:
    mov al, [drive]
    call select
    mov al, NOT_READY
    jc .done
    call move_run
    jnc .moved
    cmp ah, WRITE_PROTECTED
    je .failed
    cmp ah, DISK_CHANGED
    je .again
    mov byte [selected], UNKNOWN
.again:
    dec byte [tries]
    jnz .try
.failed:
    mov si, .errors
.look_up:
    mov dx, [si]
    add si, 2
    test dl, dl
    jz .translated
    cmp dl, ah
    jne .look_up
.translated:
    mov al, dh
    stc
.done:
    ret
.moved:
    add [sector], ax
    sub [remaining], ax
    mov cl, 5
    shl ax, cl
    add [address + 2], ax
    jmp transfer
; The BIOS's status, then DOS's error.
.errors:
    db WRITE_PROTECTED, 00h, 80h, NOT_READY, 10h, 04h, 40h, 06h, 02h, NOT_FOUND, 04h, NOT_FOUND
    db 0, FAILURE

; Moves as many as one call can, and returns their number in AX. A run ends with its track, and
; where DMA's 64 KiB page does. The sector that lies across that goes through our buffer.
move_run:
    mov ax, [address + 2]
    mov cl, 4
    shl ax, cl
    add ax, [address]
    not ax
    add ax, 1
    rcr ax, 1
    mov al, ah
    mov ah, 0
    mov di, ax                  ; whole sectors before the page ends
    cmp di, [remaining]
    jbe .locate
    mov di, [remaining]
.locate:
    mov ax, [sector]
    xor dx, dx
    div word [ds:bp + unit.per_track]
    mov si, [ds:bp + unit.per_track]
    sub si, dx
    mov cl, dl
    add cl, 1 + SELECTED_OFFSET
    div byte [ds:bp + unit.heads]
    mov ch, al
    mov dh, ah
    test di, di
    jz .across
    cmp si, di
    jbe .direct
    mov si, di
.direct:
    les bx, [address]
.call:
    mov ax, si
    add al, cl
    dec al
    mov [last_sector], al
    mov ax, si
    mov ah, [function]
    call call_bios
    jc .done
    mov ax, si
.done:
    ret

.across:
    push cs
    pop es
    mov bx, [buffer]
    cmp byte [function], WRITE
    jne .through_buffer
    mov di, bx
    lds si, [address]
    call .copy
.through_buffer:
    mov si, 1
    call .call
    jc .done
    cmp byte [function], READ
    clc
    jne .done
    mov si, bx
    les di, [address]
.copy:
    push cx
    mov cx, SECTOR_BYTES
    rep movsb
    pop cx
    push cs
    pop ds
    ret
