; Command 05h: the stations as eight rows of eight boxes, from the top of the screen.

NORMAL          equ 07h
REVERSE         equ 70h
BLINKING        equ 80h
BOX_COLUMNS     equ 5
TWIN            equ 80h

; The locals, from BP once it has been lowered.
struc display
    .found:   resb STATIONS / 8
    .count:   resw 1
    .own:     resb 1
    .twin:    resb 1
endstruc

display_status:
    sub sp, display_size
    mov di, sp
    mov ax, [bx + lcb.length1]
    cmp ax, STATIONS
    jbe .counted
    mov ax, STATIONS
.counted:
    mov [ss:di + display.count], ax
    mov [bp + call_frame.buffer1], di
    mov [bp + call_frame.buffer1 + 2], ss
    mov [bp + call_frame.request + request.length], ax
    mov byte [bp + call_frame.request + request.command], READ_ADDRESS
    call exchange
    cmp byte [bp + call_frame.answer + answer.code], 0
    jne .done
    mov al, [bp + call_frame.answer + answer.source]
    mov [bp - 2 - display_size + display.own], al
    mov word [bp + call_frame.length1], STATIONS / 8
    mov byte [bp + call_frame.request + request.command], CLUSTER_STATUS
    call exchange
    cmp byte [bp + call_frame.answer + answer.code], 0
    jne .done
    mov al, [bp + call_frame.answer + answer.status]
    push bp
    sub bp, 2 + display_size
    mov [bp + display.twin], al
    call draw_stations
    pop bp
.done:
    add sp, display_size
    ret

draw_stations:
    mov ah, 0Fh
    call video                  ; the page, in BH
    xor di, di
.next:
    cmp di, [bp + display.count]
    jae .drawn
    mov ax, di
    mov cl, 8
    div cl
    mov cl, ah
    mov dh, al
    shl dh, 1
    mov ah, 0
    mov si, ax
    mov al, BOX_COLUMNS
    mul cl
    mov dl, al
    mov ch, [bp + si + display.found]
    shr ch, cl

    mov ax, di
    mov bl, REVERSE | BLINKING
    mov si, '**'
    cmp al, [bp + display.own]
    jne .other
    test byte [bp + display.twin], TWIN
    jz .marked
    mov si, 'X*'
    jmp .marked
.other:
    mov bl, REVERSE
    mov si, 'XX'
    test ch, 1
    jnz .marked
    mov bl, NORMAL
    mov si, '  '
.marked:
    aam
    add ax, '00'
    xchg ax, si
    call draw_character
    xchg ax, si
    xchg al, ah
    call draw_character
    xchg al, ah
    call draw_character
    xchg ax, si
    mov al, ah
    call draw_character
    inc di
    jmp .next

.drawn:
    mov dx, 16 << 8
    mov ah, 02h
    call video
    test byte [bp + display.twin], TWIN
    jz .quiet
    mov ax, 0E07h               ; the bell
    call video
.quiet:
    ret

; Draws AL with attribute BL at DX, and moves DX on.
draw_character:
    push ax
    push ax
    mov ah, 02h
    call video
    pop ax
    mov ah, 09h
    mov cx, 1
    call video
    pop ax
    inc dx
    ret

; Early BIOSes change these registers.
video:
    push si
    push di
    push bp
    int 10h
    pop bp
    pop di
    pop si
    ret
