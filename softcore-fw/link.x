/* Code runs from flash through the cache, except what has a deadline: that is copied to RAM.
   The stack lies at the bottom of RAM, so it cannot grow into that code. */

ENTRY(_start)
STACK_BYTES = 1152;

SECTIONS {
    .start RESET_VECTOR : { KEEP(*(.start)) }

    .stack RAM_START (NOLOAD) : { . += STACK_BYTES; __stack_top = .; }

    .pinned : AT(ADDR(.start) + SIZEOF(.start)) ALIGN(4) {
        __pinned_start = .;
        *(.pinned .pinned.*)
        /* Rust names a function's section after its module. */
        *(.text.*transporter*receiver* .text.*transporter*feeder*)
        *(.text.*transporter*parity* .text.*packet*parse*)
        *(.rodata.*.Lswitch* .rodata.*transporter*receiver* .rodata..pinned*)
        *(.data .data.* .sdata .sdata.*)
        . = ALIGN(4);
        __pinned_end = .;
    }
    __pinned_source = LOADADDR(.pinned);

    .bss (NOLOAD) : ALIGN(4) { *(.bss .bss.* .sbss .sbss.*) . = ALIGN(4); __bss_end = .; }

    .text LOADADDR(.pinned) + SIZEOF(.pinned) : AT(LOADADDR(.pinned) + SIZEOF(.pinned)) {
        *(.text .text.* .rodata .rodata.* .srodata .srodata.*)
        . = ALIGN(4);
        /* The build fills this word so that the image's words add up to zero. */
        LONG(0)
        __image_end = .;
    }

    /DISCARD/ : { *(.eh_frame .eh_frame_hdr) }
}

ASSERT(__bss_end <= RAM_START + RAM_BYTES, "the pinned code and the variables do not fit in RAM")
