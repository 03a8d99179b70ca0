; Reads the line in CONFIG.SYS, takes INT 13h, and logs out whoever used the PC before.

install:
    ; Only DOS 3's request says which letter comes next; before that, two floppy drives are usual.
    cmp byte [es:bx + request.length], request.letter
    jbe .read_line
    mov al, [es:bx + request.letter]
    mov [first_letter], al
.read_line:
    les si, [es:bx + request.count]
    call read_options
    mov al, 26
    sub al, [first_letter]
    cmp al, [unit_count]
    jae .place_buffer
    mov [unit_count], al

.place_buffer:
    mov ax, cs
    mov cl, 4
    shl ax, cl
    add ax, buffers
    add ax, SECTOR_BYTES - 1
    jnc .hook
    add word [buffer], SECTOR_BYTES
.hook:
    xor ax, ax
    mov es, ax
    mov ax, int13
    mov dx, cs
    cli
    xchg ax, [es:13h * 4]
    xchg dx, [es:13h * 4 + 2]
    mov [old_int13], ax
    mov [old_int13 + 2], dx
    sti

    mov al, [first_letter]
    add [.first], al
    add al, [unit_count]
    add [.last], al
    mov dx, .greeting
    call print
    mov al, LOG_OUT
    call exchange
    cmp al, OK
    je .answer
    mov dx, .no_server
    call print
.answer:
    les bx, [packet]
    mov al, [unit_count]
    mov [es:bx + request.media], al
    mov word [es:bx + request.address], stack_top
    mov [es:bx + request.address + 2], cs
    mov word [es:bx + request.count], .parameters
    mov [es:bx + request.count + 2], cs
    clc
    ret
.parameters:
    times MAX_UNITS dw usual_disks + PARAMETER_BYTES
.greeting:
    db "EDULAN drives "
.first:
    db "A: to "
.last:
    db "@:", 13, 10, "$"
.no_server:
    db "EDULAN: no answer. Check the server, and the drive letter in CONFIG.SYS.", 13, 10, "$"

; ES:SI is the line, which starts with the driver's name.
read_options:
    es lodsb
    cmp al, ' '
    ja read_options
    xor dx, dx
.next:
    cmp al, 13
    je .end
    cmp al, 10
    je .end
    mov ah, al
    and ah, 0DFh
    sub ah, 'A'
    cmp ah, 1
    ja .digit
    mov [physical_drive], ah
.digit:
    sub al, '0'
    cmp al, 9
    ja .other
    xchg ax, dx
    mov ah, 10
    mul ah
    add dl, al
.other:
    es lodsb
    jmp .next
.end:
    dec dl
    cmp dl, MAX_UNITS
    jae .done
    inc dl
    mov [unit_count], dl
.done:
    ret

print:
    mov ah, 9
    int 21h
    ret
