; The Omninet boot ROM: 4 KiB at DF000h.
;
; It takes none of the PC's memory; its variables are in the first 1024 bytes of the card's buffer.
; The card serves it through a cache of 256 bytes, so no polling or copying loop calls anything.

cpu 8086
bits 16
org 0

ROM_SEGMENT     equ 0DF00h
BIOS_DATA       equ 40h
BIOS_TICKS      equ 6Ch

; The caller's registers, as `enter_service` leaves them above BP.
struc caller
    .bp: resw 1
    .es: resw 1
    .ds: resw 1
    .di: resw 1
    .si: resw 1
    .dl: resb 1
    .dh: resb 1
    .cl: resb 1
    .ch: resb 1
    .bl: resb 1
    .bh: resb 1
    .al: resb 1
    .ah: resb 1
    .ip: resw 1
    .cs: resw 1
    .flags: resw 1
endstruc

%macro enter_service 0
    push ax
    push bx
    push cx
    push dx
    push si
    push di
    push ds
    push es
    push bp
    mov bp, sp
    cld
    sti
%endmacro

%macro leave_service 0
    pop bp
    pop es
    pop ds
    pop di
    pop si
    pop dx
    pop cx
    pop bx
    pop ax
%endmacro

    jmp near cold_start
    jmp near warm_start
    jmp near services
    iret

%include "card.inc"
%include "constellation.inc"
%include "services.inc"
%include "../disk.inc"
%include "int13.inc"

    times 800h - ($ - $$) db 0FFh

; What a BIOS looks for. It covers the second 2 KiB, whose last byte the build sets to make
; their sum zero.
    db 55h, 0AAh, 4
    jmp ROM_SEGMENT:install

%include "boot.inc"

    times 1000h - ($ - $$) db 0FFh
