; What the server sends for a disk image. It moves into the top kilobyte of memory, puts the image
; in the place of the first floppy or hard disk, and boots it. Local drives of that kind move up.

cpu 8086
bits 16
org 0

%include "lcb.inc"

DISK_VECTOR     equ 13h * 4
BIOS_EQUIPMENT  equ 410h
BIOS_DISKS      equ 475h
BOOT_SECTOR     equ 7C00h
SECTOR_BYTES    equ 512

VERSION         equ 1
READ_SECTOR     equ 0A0h
WRITE_SECTOR    equ 0A1h
TOO_LONG        equ 37h
TRIES           equ 2
PATIENCE_TICKS  equ 73

; What `int_13` has pushed, from BP.
struc saved
    .ds:    resw 1
    .es:    resw 1
    .di:    resw 1
    .si:    resw 1
    .bp:    resw 1
    .dx:    resw 1
    .cx:    resw 1
    .bx:    resw 1
    .count: resb 1
    .ah:    resb 1
    .from:  resd 1
    .flags: resb 1
endstruc

    jmp short move_up

; The server fills these in.
drive:      db 0
sectors:    db 0
heads:      dw 0
cylinders:  dw 0

old_13:     dd 0
server:     db 0
status:     db 0
block:      times lcb_size db 0
message:
    .kind:      db 0
    .version:   db VERSION
    .tag:       db 0
    .sector:    dd 0
    .end:
reply:
    .kind:      db 0
    .status:    db 0
    .tag:       db 0
    .end:

move_up:
    cld
    xor si, si
    mov ds, si
    dec word [BIOS_KIB]
    mov ax, [BIOS_KIB]
    mov cl, 6
    shl ax, cl
    mov es, ax
    xor di, di
    mov cx, end
    push cs
    pop ds
    rep movsb
    push es
    mov ax, .moved
    push ax
    retf
.moved:
    ; A reply from before a warm start must not pass for the boot sector.
    push cs
    pop ds
    xor dx, dx
    mov al, RECEIVE_VIRTUAL
    call call_bios
    mov ds, cx
    mov al, [SERVER_VECTOR]
    mov [cs:server], al
    cli
    mov ax, int_13
    xchg ax, [DISK_VECTOR]
    mov [cs:old_13], ax
    mov ax, cs
    xchg ax, [DISK_VECTOR + 2]
    mov [cs:old_13 + 2], ax
    sti

    mov dl, [cs:drive]
    test dl, dl
    jns .floppy
    inc byte [BIOS_DISKS]
    jmp .boot
.floppy:
    mov al, [BIOS_EQUIPMENT]
    call count_floppy
    mov [BIOS_EQUIPMENT], al
.boot:
    mov es, cx
    mov bx, BOOT_SECTOR
    inc cx
    mov dh, 0
    mov ax, 0201h
    int 13h
    jc .no_disk
    jmp 0:BOOT_SECTOR
.no_disk:
    int 18h

int_13:
    push dx
    xor dl, [cs:drive]
    pop dx
    jz ours
    jns .shifted
    jmp far [cs:old_13]
.shifted:
    push ax
    push bp
    mov bp, sp
    dec dl
    pushf
    call far [cs:old_13]
    pushf
    ; DL comes back as the drive or as the count of drives, unless it is part of a disk's size.
    cmp byte [bp + 3], 15h
    jne .unshift
    cmp ah, 3
    je .return
.unshift:
    inc dl
.return:
    pop word [bp + 2]
    pop bp
    popf
    sti
    retf 2

ours:
    sti
    cld
    push ax
    push bx
    push cx
    push dx
    push bp
    push si
    push di
    push es
    push ds
    mov bp, sp
    push cs
    pop ds
    call function
    mov [bp + saved.ah], ah
    mov [status], al
    cmp al, 1
    cmc
    sbb al, al
    and al, 1
    and byte [bp + saved.flags], 0FEh
    or [bp + saved.flags], al
    pop ds
    pop es
    pop di
    pop si
    pop bp
    pop dx
    pop cx
    pop bx
    pop ax
    iret

; Does the function in AH. Returns the status in AL, and the caller's AH.
function:
    mov al, [status]
    cmp ah, 01h
    je .status
    jb .idle
    cmp ah, 04h
    jbe transfer
    cmp ah, 08h
    je .parameters
    cmp ah, 15h
    je .type
.idle:
    call idle_function
    jmp .status
.nothing:
    mov al, 0
.status:
    mov ah, al
    ret

.type:
    mov ax, 0100h
    test dl, dl
    jns .typed
    mov al, [sectors]
    mul byte [heads]
    mul word [cylinders]
    mov [bp + saved.cx], dx
    mov [bp + saved.dx], ax
    mov ax, 0300h
.typed:
    ret

.parameters:
    mov ax, [cylinders]
    dec ax
    xchg al, ah
    ror al, 1
    ror al, 1
    or al, [sectors]
    mov [bp + saved.cx], ax
    xor ax, ax
    mov es, ax
    mov al, [es:BIOS_DISKS]
    test dl, dl
    js .drives
    mov bl, [sectors]
    mov si, [cylinders]
    call floppy_type
    mov [bp + saved.bx], ax
    mov al, [es:BIOS_EQUIPMENT]
    mov cl, 6
    shr al, cl
    inc ax
    les di, [es:1Eh * 4]
    mov [bp + saved.di], di
    mov [bp + saved.es], es
.drives:
    mov ah, [heads]
    dec ah
    mov [bp + saved.dx], ax
    jmp .nothing

; Reads, writes or verifies, across tracks too. The caller's AL becomes the count that was done.
transfer:
    ; With an offset below 16, no sector wraps round inside its segment.
    mov ax, bx
    and ax, 0Fh
    mov [block + lcb.buffer2], ax
%rep 4
    shr bx, 1
%endrep
    mov ax, es
    add ax, bx
    mov [block + lcb.buffer2 + 2], ax
    mov bl, [sectors]
    mov bh, [heads]
    call find_block
    mov di, 0
    jc .no_sector
    mov [message.sector], si
    mov [message.sector + 2], dx
.next:
    mov ax, di
    cmp al, [bp + saved.count]
    mov al, 0
    je .done
    call move_sector
    test al, al
    jnz .done
    inc di
    add word [block + lcb.buffer2 + 2], SECTOR_BYTES / 16
    add word [message.sector], 1
    adc word [message.sector + 2], 0
    jmp .next
.no_sector:
    mov al, NO_SECTOR
.done:
    xchg ax, di
    mov [bp + saved.count], al
    xchg ax, di
    mov ah, al
    ret

; Returns the status in AL. Keeps DI.
move_sector:
    inc byte [message.tag]
    mov si, TRIES
.try:
    mov byte [message.kind], READ_SECTOR
    xor dx, dx
    cmp byte [bp + saved.ah], 03h
    jne .ask
    mov byte [message.kind], WRITE_SECTOR
    mov dx, SECTOR_BYTES
.ask:
    mov al, [server]
    mov [block + lcb.destination], al
    mov al, TRANSMIT
    mov bx, message
    mov cx, message.end - message
    call call_bios
    jnz .again

    mov cx, PATIENCE_TICKS
.await:
    xor ax, ax
    mov es, ax
    mov dx, STATUS_PORT
.tick:
    mov bx, [es:BIOS_TICKS]
.poll:
    in al, dx
    test al, VIRTUAL_FRAME
    jnz .take
    cmp bx, [es:BIOS_TICKS]
    je .poll
    loop .tick
.again:
    dec si
    jnz .try
    mov al, TIMED_OUT
    ret

.take:
    push cx
    xor dx, dx
    cmp byte [bp + saved.ah], 02h
    jne .receive
    mov dx, SECTOR_BYTES
.receive:
    mov al, RECEIVE_VIRTUAL
    mov bx, reply
    mov cx, reply.end - reply
    call call_bios
    pop cx
    jz .check
    cmp al, TOO_LONG            ; a verify has no use for the data
    jne .again
.check:
    mov al, [block + lcb.source]
    mov ah, [reply.tag]
    cmp al, [server]
    jne .await
    cmp ah, [message.tag]
    jne .await
    mov al, [reply.status]
    ret

; Command AL, with CX bytes at BX and then DX of the caller's. Returns the code in AL and the flags.
call_bios:
    mov [block + lcb.command], al
    mov [block + lcb.length1], cx
    mov [block + lcb.buffer1], bx
    mov [block + lcb.buffer1 + 2], cs
    mov [block + lcb.length2], dx
    push cs
    pop es
    mov bx, block
    int 5Ah
    mov al, [bx + lcb.code]
    test al, al
    ret

%include "../disk.inc"

end:

%if end - $$ > 1024
%error "The resident part has one kilobyte."
%endif
