; A steady square wave of 131072 / (2048 - 1750) = 439.84 Hz on both sides.

        .include "common.inc"

PERIOD = 1750

Start::
        call    ClearScreen
        io      NR52, 0
        io      NR52, 0x80
        io      NR50, 0x77
        io      NR51, 0x22
        io      NR21, 0x80
        io      NR22, 0xF0
        io      NR23, <PERIOD
        io      NR24, 0x80+(PERIOD/256)
        ld      a, #0x91
        call    ShowScreen
Idle::
        halt
        jr      Idle

        .org    0x40
        reti
