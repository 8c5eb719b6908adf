; Draws bytes as rows of eight cells of 16x16 pixels, black for a 1 and the highest bit first.

CELLS = MAP + 2

; Clears the screen, and makes tile 1 black.
PrepareCells::
        call    ClearScreen
        ld      hl, #0x8010
        ld      bc, #16
        ld      e, #0xFF
        jp      Fill

; Draws C at HL, and leaves HL at the next row of cells.
DrawCells::
        call    1$
1$:     ld      b, #8
2$:     xor     a
        rlc     c
        rla
        ld      (hl+), a
        ld      (hl+), a
        dec     b
        jr      nz, 2$
        ld      de, #16
        add     hl, de
        ret
