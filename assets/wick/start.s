; The entry point and the interrupt handlers.

        .globl  _main, _cloud_scroll, _frame_started

RUN_OAM_DMA = 0xFF80
CLOUDS_TOP = 8
CLOUDS_BOTTOM = 24

        .area   _HEADER (ABS)
        .org    0x40
        jp      on_vblank
        .org    0x48
        jp      on_line
        .org    0x100
        nop
        jp      start

        .org    0x150
start::
        ld      sp, #0xE000
        ld      e, a
        ld      hl, #0xC000
1$:     xor     a
        ld      (hl+), a
        ld      a, h
        cp      #0xC4
        jr      nz, 1$
        ld      hl, #oam_dma
        ld      c, #<RUN_OAM_DMA
2$:     ld      a, (hl+)
        ldh     (c), a
        inc     c
        bit     4, c
        jr      z, 2$
        ld      a, e
        jp      _main

oam_dma:
        ld      a, #0xC0
        ldh     (0x46), a
        ld      a, #40
1$:     dec     a
        jr      nz, 1$
        ret

on_vblank::
        push    af
        call    RUN_OAM_DMA
        ld      a, #CLOUDS_TOP
        ldh     (0x45), a
        ld      (_frame_started), a
        pop     af
        reti

; Scrolls the lines of the clouds, and no others.
on_line::
        push    af
        ldh     a, (0x45)
        sub     #CLOUDS_BOTTOM
        jr      z, 1$
        ld      a, #CLOUDS_BOTTOM
        ldh     (0x45), a
        ld      a, (_cloud_scroll)
1$:     ldh     (0x43), a
        pop     af
        reti

        .area   _CODE
        .area   _HOME
        .area   _DATA
