; A snail with three lives leaves a trail, until a bug gives it a screenful of lives.
; Select runs into an illegal opcode.

        .include "common.inc"

TRAIL_LENGTH = 16
HEART = 1
SNAIL = 2
SLIME = 3
GRASS = 4
PATH = MAP + 10 * 32

snail_x == 0xC000
trail_index == 0xC001
trail == 0xC002
lives == trail + TRAIL_LENGTH
frames == lives + 1

Start::
        ld      sp, #0xE000
        call    ClearScreen
        ld      hl, #0x8010
        ld      de, #Tiles
        ld      b, #4 * 16
        call    Copy
        ld      hl, #PATH + 32
        ld      bc, #20
        ld      e, #GRASS
        call    Fill
        call    NewGame
        ld      a, #0x91
        call    ShowScreen
MainLoop::
        halt
        call    DrawLives
        call    UpdateSnail
        call    ReadButtons
        bit     BUTTON_SELECT, a
        jr      z, MainLoop
Crash::
        .db     0xDD

NewGame::
        ld      hl, #snail_x
        ld      bc, #frames + 1 - snail_x
        ld      e, #0
        call    Fill
        ld      a, #3
        ld      (lives), a
        ld      d, d
        jr      1$
        .dw     0x6464, 0
        .ascii  "New game with %a% lives"
1$:     ld      b, b
        ret

DrawLives::
        ld      hl, #MAP + 32 + 1
        ld      a, (lives)
        ld      c, a
        ld      b, #0
1$:     ld      a, b
        cp      c
        ld      a, #0
        rla
        ld      (hl+), a
        inc     b
        ld      a, b
        cp      #18
        jr      nz, 1$
        ret

; The snail moves on every 16th frame.
UpdateSnail::
        ld      hl, #frames
        inc     (hl)
        ld      a, (hl)
        and     #15
        ret     nz
        ld      a, (snail_x)
        cp      #19
        ret     z
        ld      h, #>PATH
        add     #<PATH
        ld      l, a
        ld      (hl), #SLIME
        inc     hl
        ld      (hl), #SNAIL
        ld      hl, #snail_x
        inc     (hl)
        ld      b, (hl)
        call    RememberPosition
        ret

; Adds B to the ring of the last positions. The bug: it wraps one entry too late.
RememberPosition::
        ld      a, (trail_index)
        ld      e, a
        ld      d, #0
        ld      hl, #trail
        add     hl, de
        ld      (hl), b
        inc     a
        cp      #TRAIL_LENGTH + 1
        jr      c, 1$
        xor     a
1$:     ld      (trail_index), a
        ret

Tiles::
        .dw     0x0000, 0x6C6C, 0xFEBE, 0xFEFE, 0xFEFE, 0x7C7C, 0x3838, 0x1010
        .dw     0x0505, 0x7575, 0x8AFA, 0xABFB, 0x9BFB, 0x7272, 0xFE00, 0xFEFE
        .dw     0x0000, 0x0000, 0x0000, 0x0000, 0x0000, 0x0000, 0x0000, 0x6699
        .dw     0xFFFF, 0xFF00, 0xAA55, 0x00FF, 0x00AA, 0x0000, 0x0044, 0x0000

        .org    0x40
        reti
