; What a caller of INT 5Ah needs to know.

struc lcb
    .destination: resb 1
    .source:      resb 1
    .command:     resb 1
    .length1:     resw 1
    .buffer1:     resd 1
    .length2:     resw 1
    .buffer2:     resd 1
    .code:        resb 1
    .status:      resb 1
    .adapter:     resb 1
endstruc

INITIALIZE      equ 00h
RECEIVE_VIRTUAL equ 01h
RECEIVE         equ 02h
TRANSMIT        equ 03h
DISPLAY_STATUS  equ 05h
CLUSTER_STATUS  equ 06h
BROADCAST       equ 08h

NO_RESPONSE     equ 33h
REJECTED        equ 34h
IN_PROGRESS     equ 39h
ADAPTER_ERROR   equ 3Ch
EXTENDED        equ 3Dh

; The first adapter's status port, and its bits.
STATUS_PORT     equ 790h
TO_CARD         equ 80h
FAILED          equ 40h
LINE_IN_USE     equ 20h
VIRTUAL_FRAME   equ 10h
FIFO_FRAME      equ 08h
NO_DATA         equ 04h
CARD_IS_FULL    equ 02h
BUSY            equ 01h

; The remote IPL leaves the server's address in this vector's first byte.
SERVER_VECTOR   equ 0E1h * 4
BIOS_TICKS      equ 46Ch
BIOS_KIB        equ 413h
