; Shows the number of frames drawn and the held buttons, so that a screenshot can be read back.

        .include "common.inc"
        .include "cells.inc"

frames == 0xFF80
buttons == 0xFF82

Start::
        call    PrepareCells
        call    DrawBorder
        xor     a
        ldh     (frames), a
        ldh     (frames + 1), a
        ld      a, #0x91
        call    ShowScreen
MainLoop::
        halt
        ld      hl, #frames
        inc     (hl)
        jr      nz, 1$
        inc     hl
        inc     (hl)
1$:     call    ReadButtons
        ldh     (buttons), a
        ld      hl, #CELLS + 6 * 32
        ldh     a, (frames + 1)
        ld      c, a
        call    DrawCells
        ldh     a, (frames)
        ld      c, a
        call    DrawCells
        ldh     a, (buttons)
        ld      c, a
        call    DrawCells
        jr      MainLoop

; A black bar above the cells and one below them.
DrawBorder::
        ld      hl, #MAP + 4 * 32
        call    1$
        ld      hl, #MAP + 13 * 32
1$:     ld      bc, #20
        ld      e, #1
        jp      Fill

        .org    0x40
        reti
