; What all of our test ROMs share: register names, the entry point and a few routines.

P1 = 0x00
SB = 0x01
SC = 0x02
DIV = 0x04
TIMA = 0x05
TMA = 0x06
TAC = 0x07
IF = 0x0F
NR10 = 0x10
NR11 = 0x11
NR12 = 0x12
NR13 = 0x13
NR14 = 0x14
NR21 = 0x16
NR22 = 0x17
NR23 = 0x18
NR24 = 0x19
NR30 = 0x1A
NR32 = 0x1C
NR33 = 0x1D
NR34 = 0x1E
NR42 = 0x21
NR43 = 0x22
NR44 = 0x23
NR50 = 0x24
NR51 = 0x25
NR52 = 0x26
LCDC = 0x40
STAT = 0x41
SCY = 0x42
SCX = 0x43
LY = 0x44
LYC = 0x45
DMA = 0x46
BGP = 0x47
OBP0 = 0x48
OBP1 = 0x49
WY = 0x4A
WX = 0x4B
KEY1 = 0x4D
VBK = 0x4F
HDMA1 = 0x51
HDMA2 = 0x52
HDMA3 = 0x53
HDMA4 = 0x54
HDMA5 = 0x55
BCPS = 0x68
BCPD = 0x69
OCPS = 0x6A
OCPD = 0x6B
SVBK = 0x70
IE = 0xFF

MAP = 0x9800
BUTTON_A = 4
BUTTON_B = 5
BUTTON_SELECT = 6

        .macro  io register, value
        ld      a, #value
        ldh     (register), a
        .endm

        .area   ROM (ABS)
        .org    0x100
        nop
        jp      Start

        .org    0x150

; Turns the LCD off during VBlank, and clears video RAM.
ClearScreen::
        ldh     a, (LY)
        cp      #144
        jr      nz, ClearScreen
        io      LCDC, 0
        ld      hl, #0x8000
        ld      bc, #0x2000
        ld      e, #0
; Writes E to the BC bytes at HL.
Fill::
        ld      a, e
        ld      (hl+), a
        dec     bc
        ld      a, b
        or      c
        jr      nz, Fill
        ret

; Copies B bytes from DE to HL.
Copy::
        ld      a, (de)
        ld      (hl+), a
        inc     de
        dec     b
        jr      nz, Copy
        ret

; Turns the LCD on as A says, with the VBlank interrupt alone.
ShowScreen::
        ldh     (LCDC), a
        io      BGP, 0xE4
        io      IE, 1
        io      IF, 0
        reti

; Returns the held buttons in A: from bit 0, right, left, up, down, A, B, Select, Start.
ReadButtons::
        io      P1, 0x10
        ldh     a, (P1)
        ldh     a, (P1)
        or      #0xF0
        swap    a
        ld      b, a
        io      P1, 0x20
        ldh     a, (P1)
        ldh     a, (P1)
        or      #0xF0
        and     b
        cpl
        ret
