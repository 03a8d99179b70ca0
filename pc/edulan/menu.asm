; MENU.COM: logs a user in, and runs applications. Each is mapped in only while it runs.

cpu 8086
bits 16
org 100h

%include "mailbox.inc"

NAME_BYTES      equ 32
PASSWORD_BYTES  equ 64
; In the answer to LIST.
OWN_DISKS       equ message + TEXT_AT
FIRST_OF_POOL   equ OWN_DISKS + 1
POOL_DISKS      equ OWN_DISKS + 2
NAMES           equ OWN_DISKS + 3

%macro say 1+
    call print_inline
    db %1, 0
%endmacro

start:
    mov sp, stack_top
    mov bx, stack_top + 15
    mov cl, 4
    shr bx, cl
    mov ah, 4Ah
    int 21h
    ; Ctrl-C must not end the menu while an application is mapped in.
    mov dx, carry_on
    mov ax, 2523h
    int 21h
    mov ax, ASK_DRIVES
    mov dl, 0
    int 13h
    mov [first_letter], bl
    mov [drive_count], bh
    cmp ax, PRESENT
    je menu
    say "Add DEVICE=EDULAN.SYS to CONFIG.SYS, and restart.", 13, 10
fail:
    mov ax, 4C01h
    int 21h

leave_for_dos:
    mov ax, 4C00h
    int 21h

; Only the menu's own Ctrl-C is ignored; an application's ends the application.
carry_on:
    cmp byte [cs:is_running], 0
    je .ignore
    stc
    retf
.ignore:
    iret

no_server:
    say "The server does not answer. Type MENU to try again.", 13, 10
    jmp fail

log_in:
    say 13, 10, "User (or Enter for DOS): "
    mov di, message + TEXT_AT
    mov bx, NAME_BYTES
    call read_line
    cmp byte [message + TEXT_AT], 0
    je leave_for_dos
    say "Password: "
    mov bx, '*' << 8 | PASSWORD_BYTES
    call read_line
    mov al, LOG_IN
    call ask
    je menu
    say "Wrong user or password.", 13, 10
    jmp log_in

menu:
    mov al, LIST
    call ask
    jne log_in
    say 13, 10, "Your disks:"
    mov al, 1
    mov cl, [OWN_DISKS]
    call print_drives
    say "   Shared:"
    mov al, [FIRST_OF_POOL]
    mov cl, [POOL_DISKS]
    call print_drives
    mov si, NAMES
    mov bl, 0
.application:
    say 13, 10, "  "
    cmp byte [si], 0
    je .choose
    mov al, 'A'
    add al, bl
    call print_character
    say "  "
    call print
    inc bl
    jmp .application
.choose:
    say "0  DOS", 13, 10, "  9  Log out", 13, 10, "Choice: "
.key:
    mov ah, 7
    int 21h
    cmp al, '0'
    je .dos
    cmp al, '9'
    je .log_out
    and al, 0DFh
    sub al, 'A'
    cmp al, bl
    jae .key
    call run
    jmp menu
.dos:
    say "DOS", 13, 10
    jmp leave_for_dos
.log_out:
    say "Log out", 13, 10
    mov al, LOG_OUT
    call ask
    jmp log_in

; Application AL, counted from 0.
run:
    say 13, 10
    mov ah, al
    inc ah
    mov al, MAP_IN
    call ask
    jne .failed
    mov ah, 19h
    int 21h
    mov [home_drive], al
    mov dl, [message + TEXT_AT]
    dec dl
    cmp dl, [drive_count]
    cmc
    jc .ended
    add dl, [first_letter]
    mov ah, 0Eh
    int 21h

    ; The program's name ends at the first space, and the rest is its command line.
    mov si, message + TEXT_AT + 1
    mov dx, si
.name:
    lodsb
    cmp al, ' '
    ja .name
    mov byte [si - 1], 0
    mov di, tail + 1
    mov cl, 0
.argument:
    test al, al
    jz .execute
    stosb
    inc cl
    lodsb
    jmp .argument
.execute:
    mov byte [di], 13
    mov [tail], cl
    mov bx, launch
    mov [bx + 4], cs
    mov [bx + 8], cs
    mov [bx + 12], cs
    mov [saved_sp], sp
    inc byte [is_running]
    mov ax, 4B00h
    int 21h
    ; DOS 2 keeps no register.
    mov ax, cs
    cli
    mov ss, ax
    mov sp, [cs:saved_sp]
    sti
    mov ds, ax
    mov es, ax
    mov byte [is_running], 0
    cld
.ended:
    pushf
    mov dl, [home_drive]
    mov ah, 0Eh
    int 21h
    mov al, MAP_OUT
    call ask
    popf
    jnc .done
.failed:
    say "It could not be started.", 13, 10
.done:
    ret

; Sends kind AL with argument AH, once DOS has written its buffers. The zero flag is set unless
; the request was denied.
ask:
    mov [message + KIND_AT], al
    mov [message + ARGUMENT_AT], ah
    mov ah, 0Dh
    int 21h
    mov bx, message
    mov ax, ASK_SERVER
    int 13h
    cmp al, DENIED
    je .answered
    cmp al, OK
    je .answered
    jmp no_server
.answered:
    cmp al, OK
    ret

; Up to BL characters and a zero to DI, which ends up after them. They are shown as BH, if not 0.
read_line:
    xor cx, cx
.key:
    mov ah, 7
    int 21h
    cmp al, 13
    je .done
    cmp al, 8
    je .erase
    cmp al, ' '
    jb .key
    cmp cl, bl
    je .key
    stosb
    inc cx
    test bh, bh
    jz .show
    mov al, bh
.show:
    call print_character
    jmp .key
.erase:
    jcxz .key
    dec di
    dec cx
    say 8, " ", 8
    jmp .key
.done:
    mov al, 0
    stosb
    say 13, 10
    ret

; The letters of CL logical drives from AL on.
print_drives:
    mov ch, 0
    jcxz .done
.drive:
    cmp al, [drive_count]
    ja .done
    push ax
    say " "
    add al, [first_letter]
    add al, 'A' - 1
    call print_character
    say ":"
    pop ax
    inc al
    loop .drive
.done:
    ret

; The text that follows the call.
print_inline:
    push bp
    mov bp, sp
    xchg si, [bp + 2]
    call print
    xchg si, [bp + 2]
    pop bp
    ret

; From SI up to a zero, after which SI ends up.
print:
    push ax
.character:
    lodsb
    test al, al
    jz .done
    call print_character
    jmp .character
.done:
    pop ax
    ret

print_character:
    push dx
    mov dl, al
    mov ah, 6
    int 21h
    pop dx
    ret

launch:         dw 0, tail, 0, 5Ch, 0, 6Ch, 0
is_running:     db 0

section .bss
first_letter:   resb 1
drive_count:    resb 1
home_drive:     resb 1
saved_sp:       resw 1
tail:           resb 128
message:        resb SECTOR_BYTES + 1
                alignb 2
                resb 1024
stack_top:
