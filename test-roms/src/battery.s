; A game that saves slowly. A adds one to a counter and writes it over all of cartridge RAM, one
; KiB each frame, so a save whose bytes differ was caught half written. B reads the clock.

        .include "common.inc"
        .include "cells.inc"

RAM_ENABLE = 0x0000
RAM_BANK = 0x4000
CLOCK_LATCH = 0x6000
RAM = 0xA000

counter == 0xFF80
saving == 0xFF81
clock == 0xFF82
buttons == 0xFF87

Start::
        call    PrepareCells
        call    Load
        call    ReadClock
        xor     a
        ldh     (saving), a
        ldh     (buttons), a
        ld      a, #0x91
        call    ShowScreen
MainLoop::
        halt
        ld      hl, #CELLS + 6 * 32
        ldh     a, (counter)
        ld      c, a
        call    DrawCells
        call    ReadButtons
        ld      b, a
        ldh     a, (buttons)
        cpl
        and     b
        ld      c, a
        ld      a, b
        ldh     (buttons), a
        push    bc
        bit     BUTTON_A, c
        call    nz, Save
        pop     bc
        bit     BUTTON_B, c
        call    nz, ReadClock
        jr      MainLoop

; RAM that was never written holds 0xFF, and counts as 0.
Load::
        call    OpenRam
        ld      a, (RAM)
        cp      #0xFF
        jr      nz, 1$
        xor     a
1$:     ldh     (counter), a
        jr      CloseRam

Save::
        ld      hl, #counter
        inc     (hl)
        ld      e, (hl)
        io      saving, 1
        call    OpenRam
        ld      hl, #RAM
1$:     halt
        ld      bc, #1024
        call    Fill
        ld      a, h
        cp      #0xC0
        jr      nz, 1$
        call    CloseRam
        ldh     (saving), a
        ret

; Copies seconds, minutes, hours and the two day registers to `clock`.
ReadClock::
        call    OpenRam
        ld      (CLOCK_LATCH), a
        inc     a
        ld      (CLOCK_LATCH), a
        ld      hl, #clock
        ld      b, #8
1$:     ld      a, b
        ld      (RAM_BANK), a
        ld      a, (RAM)
        ld      (hl+), a
        inc     b
        ld      a, b
        cp      #13
        jr      nz, 1$
; Leaves 0 in A.
CloseRam::
        xor     a
        ld      (RAM_ENABLE), a
        ret

; Leaves 0 in A.
OpenRam::
        ld      a, #0x0A
        ld      (RAM_ENABLE), a
        xor     a
        ld      (RAM_BANK), a
        ret

        .org    0x40
        reti
