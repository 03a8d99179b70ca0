; The mailbox sector, as in protocols/src/edulan/mailbox.rs, and the driver's own INT 13h calls.

SECTOR_BYTES    equ 512

KIND_AT         equ 5
TAG_AT          equ 6
ARGUMENT_AT     equ 7
STATUS_AT       equ 7
TEXT_AT         equ 8
REQUEST_BYTES   equ 128

SELECT          equ 1
LOG_IN          equ 2
LOG_OUT         equ 3
LIST            equ 4
MAP_IN          equ 5
MAP_OUT         equ 6
ANSWERED        equ 80h

OK              equ 0
NO_SERVER       equ 2
DENIED          equ 3

; Returns AX = PRESENT, BL = the first drive (0 is A) and BH = how many there are.
ASK_DRIVES      equ 0ED00h
PRESENT         equ 'ED'
; Sends the request at ES:BX, and puts the answer's 512 bytes there. AL is its status.
ASK_SERVER      equ 0ED01h
