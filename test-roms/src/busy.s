; Keeps every part of the console at work, on either model. The buttons feed its random numbers,
; so that any change of input changes all that follows.

        .include "common.inc"

RAM_ENABLE = 0x0000
ROM_BANK = 0x2000
RAM_BANK = 0x4000

objects == 0xC000
noise == 0xC100
banked_sum == 0xC200
frames == 0xFF90
seed == 0xFF91
is_cgb == 0xFF92
timer_ticks == 0xFF93
serial_bytes == 0xFF94
presses == 0xFF95
frame_done == 0xFF96
RunOamDma == 0xFF80

Start::
        ld      sp, #0xD000
        push    af
        ld      hl, #frames
        ld      bc, #8
        ld      e, #0
        call    Fill
        pop     af
        cp      #0x11
        jr      nz, 1$
        ldh     (is_cgb), a
1$:     call    ClearScreen
        ld      hl, #objects
        ld      bc, #0x201
        call    Fill
        ld      hl, #RunOamDma
        ld      de, #OamDma
        ld      b, #OamDmaEnd - OamDma
        call    Copy
        ld      hl, #0x8000
        call    Scramble
        ld      hl, #objects
        call    Scramble
        call    DrawMaps
        call    StartDevices
        ld      a, #0xF3
        call    ShowScreen
        io      IE, 0x1F
MainLoop::
        halt
        ldh     a, (frame_done)
        or      a
        jr      z, MainLoop
        xor     a
        ldh     (frame_done), a
        call    ReadButtons
        ld      hl, #seed
        xor     (hl)
        ld      (hl), a
        call    MoveObjects
        call    CallBank
        call    WriteCartridgeRam
        call    PlayNotes
        call    SendByte
        ldh     a, (is_cgb)
        or      a
        call    nz, UseCgb
        jr      MainLoop

Random::
        push    bc
        ldh     a, (seed)
        ld      b, a
        add     a
        add     a
        add     b
        inc     a
        ldh     (seed), a
        ld      b, a
        ldh     a, (DIV)
        xor     b
        pop     bc
        ret

; Fills the page at HL with random bytes.
Scramble::
        call    Random
        ld      (hl), a
        inc     l
        jr      nz, Scramble
        ret

DrawMaps::
        ld      hl, #MAP
1$:     ld      a, l
        swap    a
        add     l
        and     #0x0F
        ld      (hl+), a
        bit     5, h
        jr      z, 1$
        ret

StartDevices::
        io      OBP0, 0xD2
        io      OBP1, 0x6C
        io      WY, 104
        io      WX, 87
        io      LYC, 40
        io      STAT, 0x40
        io      TMA, 0xC0
        io      TAC, 0x04
        io      NR52, 0x80
        io      NR50, 0x77
        io      NR51, 0xDB
        ld      hl, #0xFF30
        ld      de, #Start
        ld      b, #16
        call    Copy
        io      NR30, 0x80
        io      BCPS, 0x80
        io      OCPS, 0x80
        ld      b, #64
1$:     call    Random
        ldh     (BCPD), a
        cpl
        ldh     (OCPD), a
        dec     b
        jr      nz, 1$
        ret

MoveObjects::
        ld      hl, #objects
        ld      b, #40
1$:     inc     (hl)
        inc     l
        dec     (hl)
        inc     l
        ld      a, b
        and     #0x0F
        ld      (hl+), a
        inc     l
        dec     b
        jr      nz, 1$
        ret

; Banks 1 to 3 each have a routine at 0x4000.
CallBank::
        call    Random
        and     #3
        ret     z
        ld      (ROM_BANK), a
        ld      hl, #banked_sum
        jp      0x4000

WriteCartridgeRam::
        ld      a, #0x0A
        ld      (RAM_ENABLE), a
        ldh     a, (frames)
        ld      l, a
        and     #3
        ld      (RAM_BANK), a
        ld      h, #0xA0
        rst     0x08
        ld      (hl), a
        xor     a
        ld      (RAM_ENABLE), a
        ret

PlayNotes::
        ldh     a, (frames)
        and     #7
        ret     nz
        io      NR10, 0x2B
        io      NR11, 0x70
        io      NR12, 0xA1
        io      NR21, 0x80
        io      NR22, 0x1A
        io      NR32, 0x40
        io      NR42, 0x61
        call    Random
        ldh     (NR13), a
        ldh     (NR23), a
        ldh     (NR33), a
        ldh     (NR43), a
        io      NR14, 0xC6
        io      NR24, 0x85
        io      NR34, 0x86
        io      NR44, 0x80
        ret

SendByte::
        ldh     a, (frames)
        and     #0x0F
        add     #0x61
        ldh     (SB), a
        io      SC, 0x81
        ret

; Switches work RAM's bank and starts an HBlank DMA. Every 32nd frame it switches speed instead.
UseCgb::
        ldh     a, (frames)
        ldh     (SVBK), a
        ld      (0xD000), a
        and     #31
        cp      #8
        jr      z, SwitchSpeed
        ld      a, #0x83
; Copies from `noise` to the tiles at 0x8080, with A for HDMA5.
StartVramDma::
        push    af
        io      HDMA1, >noise
        io      HDMA2, 0
        io      HDMA3, 0
        io      HDMA4, 0x80
        pop     af
        ldh     (HDMA5), a
        ret

SwitchSpeed::
        io      IE, 0
        io      P1, 0x30
        io      KEY1, 1
        .db     0x10, 0x00      ; stop
        io      IE, 0x1F
        ret

OnVBlank::
        push    af
        push    hl
        call    RunOamDma
        ld      hl, #frames
        inc     (hl)
        ld      a, (hl)
        ldh     (SCY), a
        io      frame_done, 1
        ldh     a, (is_cgb)
        or      a
        ld      a, #1
        call    nz, StartVramDma
        pop     hl
        pop     af
        reti

; Changes the scroll and the palette while a line is drawn.
OnStat::
        push    af
        push    bc
        ld      b, #6
1$:     ldh     a, (frames)
        add     b
        ldh     (SCX), a
        ldh     (BGP), a
        dec     b
        jr      nz, 1$
        io      BGP, 0xE4
        pop     bc
        pop     af
        reti

OnTimer::
        push    af
        push    hl
        ld      hl, #timer_ticks
        inc     (hl)
        ld      a, (hl)
        and     #0x3F
        ld      l, a
        ld      h, #>noise
        ldh     a, (LY)
        ld      (hl), a
        pop     hl
        pop     af
        reti

OnSerial::
        push    hl
        ld      hl, #serial_bytes
        jr      Count
OnJoypad::
        push    hl
        ld      hl, #presses
Count::
        push    af
        inc     (hl)
        pop     af
        pop     hl
        reti

OamDma::
        io      DMA, >objects
        ld      a, #40
1$:     dec     a
        jr      nz, 1$
        ret
OamDmaEnd:

        .org    0x08
        jp      Random
        .org    0x40
        jp      OnVBlank
        .org    0x48
        jp      OnStat
        .org    0x50
        jp      OnTimer
        .org    0x58
        jp      OnSerial
        .org    0x60
        jp      OnJoypad

        .area   BANK1
AddOne::
        inc     (hl)
        ret

        .area   BANK2
AddRandom::
        call    Random
        add     (hl)
        ld      (hl), a
        ret

        .area   BANK3
AddThree::
        ld      b, #3
; Calls itself B times.
AddRecursively::
        inc     (hl)
        dec     b
        call    nz, AddRecursively
        ret
