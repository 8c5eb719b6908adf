/* A waltz on the second pulse channel and the wave channel; effects on the other two. */

#include "wick.h"

enum { NR10 = 0x10, NR11, NR12, NR13, NR14, NR21 = 0x16, NR22, NR23, NR24, NR30, NR31, NR32, NR33, NR34 };
enum { NR42 = 0x21, NR43, NR44, NR50, NR51, NR52, WAVE = 0x30 };
enum { REST, E3, F3, G3, A3, C4, D4, E4, GS4, A4, B4, C5, D5, E5, F5, G5, A5 };

#define FRAMES_PER_BEAT 14
#define TRIGGER 0x80

static const uint16_t periods[] = {0,    1253, 1297, 1379, 1452, 1547, 1602, 1650, 1732,
                                   1750, 1783, 1798, 1825, 1849, 1860, 1881, 1899};
static const uint8_t melody[] = {
    A4, C5, E5, A5, REST, E5,   F5, E5, D5, A4,  REST, REST,
    G5, F5, E5, C5, REST, E5,   D5, C5, B4, GS4, REST, E4,
    A4, C5, E5, A5, REST, G5,   F5, A5, F5, C5,  REST, D5,
    E5, C5, A4, B4, GS4,  B4,   A4, REST, E4, A4, REST, REST,
};
static const uint8_t bass[] = {A3, A3, D4, D4, C4, C4, E3, E3, A3, G3, F3, F3, E3, E3, A3, A3};
static const uint8_t triangle[] = {0x01, 0x23, 0x45, 0x67, 0x89, 0xAB, 0xCD, 0xEF,
                                   0xFE, 0xDC, 0xBA, 0x98, 0x76, 0x54, 0x32, 0x10};

static uint8_t beat, frames_left;

static void trigger(uint8_t period_register, uint8_t note, uint8_t flags) {
    IO(period_register) = periods[note];
    IO(period_register + 1) = periods[note] >> 8 | TRIGGER | flags;
}

void sound_start(void) {
    IO(NR52) = 0;
    IO(NR52) = 0x80;
    IO(NR50) = 0x77;
    IO(NR51) = 0xFF;
    for (uint8_t byte = 0; byte < 16; byte++) IO(WAVE + byte) = triangle[byte];
    IO(NR21) = 0x80;
    IO(NR22) = 0x73;
    IO(NR30) = 0x80;
    IO(NR32) = 0x40;
}

void play_music(void) {
    if (frames_left--) return;
    frames_left = FRAMES_PER_BEAT - 1;
    if (melody[beat] != REST) trigger(NR23, melody[beat], 0);
    if (beat % 3 == 0) {
        IO(NR31) = 0x80;
        trigger(NR33, bass[beat / 3], 0x40);
    }
    if (++beat == sizeof melody) beat = 0;
}

static void play_noise(uint8_t envelope, uint8_t colour) {
    IO(NR42) = envelope;
    IO(NR43) = colour;
    IO(NR44) = TRIGGER;
}

static void play_sweep(uint8_t sweep, uint8_t envelope, uint8_t note) {
    IO(NR10) = sweep;
    IO(NR11) = 0x40;
    IO(NR12) = envelope;
    trigger(NR13, note, 0);
}

void play_splash(void) { play_noise(0x11, 0x21); }

void play_chime(void) { play_sweep(0x27, 0xA2, E5); }

void play_snuff(void) {
    play_noise(0xA5, 0x14);
    play_sweep(0x5D, 0xC6, A5);
}
