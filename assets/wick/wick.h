/* Wick: keep a little candle out of the rain. */

#include <stdbool.h>
#include <stdint.h>

#include "art.h"

#define IO(address) (*(volatile uint8_t *)(0xFF00 + (address)))

enum { PALETTE_CANDLE, PALETTE_FLAME, PALETTE_WATER, PALETTE_FIREFLY, MIRRORED = 0x20 };

/* screen.c */
void screen_start(bool has_colour);
void wait_for_frame(void);
void clear_sky(void);
void draw_logo(void);
void draw_text(uint8_t column, uint8_t row, const char *text);
void draw_number(uint8_t column, uint16_t decimal_digits);
void draw_object(uint8_t x, uint8_t y, uint8_t tile, uint8_t attributes);

/* sound.c */
void sound_start(void);
void play_music(void);
void play_splash(void);
void play_chime(void);
void play_snuff(void);
