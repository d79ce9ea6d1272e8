/* QEMU loads each section at its address, so nothing is copied or cleared at the start. */
SECTIONS {
    .text 0 : { KEEP(*(.vectors)) *(.text* .rodata*) }
    .ARM.exidx : { *(.ARM.exidx*) }
    .data 0x20000000 : { *(.data*) }
    .bss : { *(.bss* COMMON) }
    end = ALIGN(8);
    stack_top = 0x20400000;
}
