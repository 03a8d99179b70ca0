; The Cluster Adapter's BIOS: 2 KiB at D0000h. The build sets the last byte to make their sum zero.
;
; The card serves it through a cache of 256 bytes, so no polling or copying loop calls anything.

cpu 8086
bits 16
org 0

%include "lcb.inc"

    db 55h, 0AAh, 4
    jmp install

%include "port.inc"
%include "int5a.inc"
%include "display.inc"
%include "ipl.inc"

    times 800h - ($ - $$) db 0FFh
