; The byte protocol with the card. Throughout, DX is its status port and BP points into a `call_frame`.

SHORT_PATIENCE  equ 8           ; in 65,536 polls, of a microsecond or more each
LONG_PATIENCE   equ 2048        ; while the card is at work on the line

struc request
    .destination: resb 1
    .source:      resb 1
    .command:     resb 1
    .length:      resw 1
    .address:     resw 1
endstruc

struc answer
    .code:        resb 1
    .destination: resb 1
    .source:      resb 1
    .control:     resb 1
    .status:      resb 1
    .length:      resw 1
endstruc

struc call_frame
    .request: resb request_size
    .answer:  resb answer_size
    ; Where the data are, either way. An answer leaves in the lengths what it filled.
    .length1: resw 1
    .buffer1: resd 1
    .length2: resw 1
    .buffer2: resd 1
endstruc

; Waits until the card will take a byte or has one. Returns its status in AL, or the carry set if
; it has failed.
await_card:
    xor cx, cx
    xor di, di
.poll:
    in al, dx
    test al, FAILED
    jnz .failed
    mov ah, al
    and ah, TO_CARD | NO_DATA | CARD_IS_FULL
    jz .done
    cmp ah, TO_CARD | NO_DATA
    loopne .poll
    je .done
    inc di
    cmp di, LONG_PATIENCE
    jae .failed
    test al, LINE_IN_USE
    jnz .poll
    cmp di, SHORT_PATIENCE
    jb .poll
.failed:
    stc
.done:
    ret

; Sends CX bytes from DS:SI.
put_bytes:
    jcxz .done
    inc dx
.next:
    lodsb
    out dx, al
    loop .next
    dec dx
.done:
    ret

; Takes as many of BX bytes as fit in the CX at ES:DI. Returns how many in SI, and the rest in BX.
take_bytes:
    cmp cx, bx
    jbe .fits
    mov cx, bx
.fits:
    mov si, cx
    sub bx, cx
    jcxz .done
    inc dx
.next:
    in al, dx
    stosb
    loop .next
    dec dx
.done:
    ret

; Makes the request and fills in the answer. Keeps only DX and BP.
exchange:
    mov byte [bp + call_frame.answer + answer.code], IN_PROGRESS
    push ss
    pop ds
    lea si, [bp + call_frame.request]
    call await_idle
    jc .failed
    ; The first byte sets BUSY, and no interrupt handler may come between the test and that.
    cli
    in al, dx
    test al, BUSY
    jnz .leave
    mov cx, request_size
    call put_bytes
    sti

    call await_card
    jc .failed
    test al, TO_CARD
    jz .answer
    mov cx, [bp + call_frame.length1]
    lds si, [bp + call_frame.buffer1]
    call put_bytes
    mov cx, [bp + call_frame.length2]
    lds si, [bp + call_frame.buffer2]
    call put_bytes
    call await_card
    jc .failed
    test al, TO_CARD
    jnz .failed

.answer:
    push ss
    pop es
    lea di, [bp + call_frame.answer]
    mov bx, answer_size
    mov cx, bx
    call take_bytes
    mov bx, [bp + call_frame.answer + answer.length]
    test bx, bx
    jz .fill
    call await_card
    jc .failed
.fill:
    mov cx, [bp + call_frame.length1]
    les di, [bp + call_frame.buffer1]
    call take_bytes
    mov [bp + call_frame.length1], si
    mov cx, [bp + call_frame.length2]
    les di, [bp + call_frame.buffer2]
    call take_bytes
    mov [bp + call_frame.length2], si
    ; A card that was reset meanwhile has stopped short, and what was read is nothing.
    cmp byte [bp + call_frame.answer + answer.code], ADAPTER_ERROR
    jae .maybe_failed
.settle:
    call await_card
    jc .failed
    test al, BUSY
    jnz .failed
.leave:
    sti
    ret

.maybe_failed:
    je .failed
    cmp byte [bp + call_frame.answer + answer.code], 0FFh
    jne .settle
.failed:
    mov byte [bp + call_frame.answer + answer.code], ADAPTER_ERROR

; Changes AX.
reset_card:
    add dx, 3
    mov al, 1
    out dx, al
    dec ax
    out dx, al
    sub dx, 3
    ret

; As `await_card`, but returns at once if a command is in progress.
await_idle:
    in al, dx
    and al, FAILED | BUSY
    cmp al, BUSY
    jne await_card
    ret
