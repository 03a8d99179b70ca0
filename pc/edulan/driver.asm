; EDULAN.SYS, a block driver for DOS 2 and later: up to 24 logical drives through one floppy drive.
;
;     DEVICE=EDULAN.SYS [A: | B:] [how many]

cpu 8086
bits 16
org 0

%include "mailbox.inc"

MAX_UNITS       equ 24
MOTOR_STATUS    equ 43Fh
TICKS           equ 46Ch
; The server leaves a drive empty for longer than this when its disk is swapped.
TRUSTED_TICKS   equ 36

struc request
    .length:    resb 1
    .unit:      resb 1
    .command:   resb 1
    .status:    resw 1
                resb 8
    .media:     resb 1
    .address:   resd 1
    .count:     resw 1
    .start:     resw 1
    .letter:    resb 1
endstruc

; It starts with the disk's parameter block.
struc unit
                resb 8
    .sectors:   resw 1
    .media:     resb 1
                resw 1
    .per_track: resw 1
    .heads:     resw 1
                resb 8
    .is_known:  resb 1
    .used_at:   resw 1
endstruc
PARAMETER_BYTES equ unit.heads + 2

    dd -1
    dw 2000h                    ; DOS need not read the FAT before it asks for the parameters
    dw strategy, interrupt
unit_count:     db MAX_UNITS
                times 7 db 0

packet:         dd 0
old_int13:      dd 0
dos_stack:      dd 0
address:        dd 0
sector:         dw 0
remaining:      dw 0
buffer:         dw buffers
physical_drive: db 0
first_letter:   db 2
selected:       db 0
drive:          db 0
function:       db 0
tries:          db 0
tag:            db 0
last_sector:    db 0

%include "exchange.inc"
%include "hook.inc"
%include "sectors.inc"

strategy:
    mov [cs:packet], bx
    mov [cs:packet + 2], es
    retf

interrupt:
    pushf
    cli
    mov [cs:dos_stack], sp
    mov [cs:dos_stack + 2], ss
    push cs
    pop ss
    mov sp, stack_top
    sti
    save_all
    call serve
    mov ah, 81h
    jc .report
    mov ax, 0100h
.report:
    les bx, [packet]
    mov [es:bx + request.status], ax
    restore_all_but_ax
    pop ax
    cli
    mov ss, [cs:dos_stack + 2]
    mov sp, [cs:dos_stack]
    popf
    retf

; On failure the carry is set and AL is the error.
serve:
    xor ax, ax
    mov es, ax
    mov cl, [physical_drive]
    inc cl
    test [es:MOTOR_STATUS], cl
    jnz .find_unit
    call doubt_selection
.find_unit:
    les bx, [packet]
    mov al, [es:bx + request.unit]
    mov [drive], al
    inc byte [drive]
    mov ah, unit_size
    mul ah
    add ax, units
    mov bp, ax
    mov al, [es:bx + request.command]
    mov byte [function], READ
    cmp al, 1
    je check_media
    jb .install
    cmp al, 2
    je build_parameters
    cmp al, 4
    je move
    mov byte [function], WRITE
    and al, 0FEh
    cmp al, 8
    je move
    mov al, 3                   ; unknown command
    stc
    ret
.install:
    jmp install

ticks:
    push ds
    xor dx, dx
    mov ds, dx
    mov dx, [TICKS]
    pop ds
    ret

check_media:
    mov al, -1                  ; changed
    cmp byte [ds:bp + unit.is_known], 0
    je .answer
    call ticks
    sub dx, [ds:bp + unit.used_at]
    cmp dx, TRUSTED_TICKS
    mov al, 0                   ; perhaps
    adc al, 0                   ; not changed
.answer:
    mov [es:bx + request.address], al
    clc
    ret

move:
    mov ax, [es:bx + request.start]
    mov cx, [es:bx + request.count]
    call move_for_dos
    pushf
    les bx, [packet]
    mov cx, [remaining]
    sub [es:bx + request.count], cx
    popf
    ret

; CX sectors from AX on, at the request's address.
move_for_dos:
    mov [sector], ax
    mov [remaining], cx
    les bx, [packet]
    mov ax, [es:bx + request.address]
    mov dx, ax
    and dx, 15
    mov [address], dx
    mov cl, 4
    shr ax, cl
    add ax, [es:bx + request.address + 2]
    mov [address + 2], ax
    call transfer
    jc .done
    call ticks
    mov [ds:bp + unit.used_at], dx
.done:
    ret

; From the boot sector, or for a disk of DOS 1 from the FAT's first byte.
build_parameters:
    xor ax, ax
    call .read
    jc .done
    cmp word [es:si + 11], SECTOR_BYTES
    jne .by_media
    cmp byte [es:si + 11 + unit.media], 0F0h
    jb .by_media
    mov ax, [es:si + 11 + unit.per_track]
    dec ax
    cmp ax, MAILBOX_SECTOR - SELECTED_OFFSET - 1
    jae .by_media
    mov ax, [es:si + 11 + unit.heads]
    dec ax
    cmp ax, 2
    jae .by_media
    add si, 11
    push es
    pop ds
    jmp .take
.by_media:
    mov ax, 1
    call .read
    jc .done
    mov ah, [es:si]
    sub ah, 0FCh
    mov al, 7                   ; unknown media
    jc .done
    mov al, PARAMETER_BYTES
    mul ah
    add ax, usual_disks
    mov si, ax
.take:
    push cs
    pop es
    mov di, bp
    mov cx, PARAMETER_BYTES
    rep movsb
    push cs
    pop ds
    mov byte [ds:bp + unit.is_known], 1
    les bx, [packet]
    mov al, [ds:bp + unit.media]
    mov [es:bx + request.media], al
    mov [es:bx + request.count], bp
    mov [es:bx + request.count + 2], cs
    clc
.done:
    ret
; Sector AX, to which ES:SI then points.
.read:
    mov cx, 1
    call move_for_dos
    les bx, [packet]
    les si, [es:bx + request.address]
    ret

; Sectors in a cluster, root entries, sectors, media byte, sectors in a FAT and in a track, heads.
%macro parameters 7
    dw SECTOR_BYTES
    db %1
    dw 1
    db 2
    dw %2, %3
    db %4
    dw %5, %6, %7
%endmacro

usual_disks:
    parameters 1, 64, 360, 0FCh, 2, 9, 1
    parameters 2, 112, 720, 0FDh, 2, 9, 2
    parameters 1, 64, 320, 0FEh, 1, 8, 1
    parameters 2, 112, 640, 0FFh, 1, 8, 2

units:
%rep MAX_UNITS
    parameters 2, 112, 720, 0FDh, 2, 9, 2
    times unit_size - PARAMETER_BYTES db 0
%endrep

; One of the two lies within a DMA page.
buffers:
    times 2 * SECTOR_BYTES db 0
    align 2, db 0
    times 512 db 0
stack_top:

; DOS keeps nothing from here on.
%include "install.inc"
