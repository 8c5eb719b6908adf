/* The night, the town, text and objects. */

#include "wick.h"

#define IF IO(0x0F)
#define LCDC IO(0x40)
#define STAT IO(0x41)
#define SCY IO(0x42)
#define LY IO(0x44)
#define BGP IO(0x47)
#define OBP0 IO(0x48)
#define VBK IO(0x4F)
#define BCPS IO(0x68)
#define OCPS IO(0x6A)
#define IE IO(0xFF)

#define TILES ((uint8_t *)0x8000)
#define MAP(row) ((uint8_t *)0x9800 + (row) * 32)
#define OBJECTS ((uint8_t *)0xC000)
#define RGB(red, green, blue) ((red) | (green) << 5 | (blue) << 10)
#define SKY(red, green, blue) RGB(red, green, blue), RGB(12, 12, 20), RGB(29, 21, 12), RGB(31, 30, 24)

volatile uint8_t frame_started;
uint8_t cloud_scroll;
static uint8_t cloud_delay;
static uint8_t *next_object;

static const uint8_t tiles[] = {TILE_BYTES};

static const uint16_t background_colours[] = {
    RGB(2, 2, 7), RGB(7, 8, 14), RGB(13, 14, 21), RGB(31, 30, 24),
    SKY(2, 2, 7), SKY(3, 3, 9), SKY(5, 4, 11), SKY(7, 5, 13),
    RGB(10, 6, 14), RGB(3, 2, 7), RGB(28, 21, 7), 0,
    RGB(3, 2, 5), RGB(9, 6, 9), RGB(13, 9, 12), RGB(17, 17, 22),
};
static const uint16_t object_colours[] = {
    0, RGB(27, 13, 12), RGB(27, 23, 18), RGB(31, 30, 26),
    0, RGB(30, 9, 3), RGB(31, 21, 3), RGB(31, 31, 20),
    0, RGB(5, 13, 27), RGB(11, 22, 31), RGB(27, 31, 31),
    0, RGB(16, 20, 22), RGB(14, 26, 5), RGB(29, 31, 14),
};
static const uint8_t row_palettes[32] = {0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 4, 4, 5, 5, 5, 6, 6};

static const char *const town[] = {
    "  /\\     _i   /\\    ",
    "/\\o._i/\\ .x/\\ xo_i/\\",
    "x..xo..x_o..x_..x.o.",
};
static const char *const logo[] = {
    "#   #   ### #  #",
    "#   # # #   # # ",
    "# # # # #   ##  ",
    "# # # # #   # # ",
    "===== = === =  =",
};
static const uint8_t stars[][2] = {{1, 4}, {6, 3}, {11, 4}, {19, 7}, {0, 9}, {4, 12}, {13, 12}, {18, 11}};

/* Waits until the LCD leaves video RAM alone. */
static void put(uint8_t *place, uint8_t tile) {
    __asm__("di");
    while (STAT & 2) {}
    *place = tile;
    __asm__("ei");
}

static uint8_t tile_of(char letter) {
    if (letter >= 'A' && letter <= 'Z') return TILE_LETTERS + letter - 'A';
    switch (letter) {
    case '#': return TILE_WAX;
    case '=': return TILE_WAX_FOOT;
    case '/': return TILE_ROOFS;
    case '\\': return TILE_ROOFS + 1;
    case '_': return TILE_ROOFS + 2;
    case 'i': return TILE_ROOFS + 3;
    case '.': return TILE_WALLS;
    case 'o': return TILE_WALLS + 1;
    case 'x': return TILE_WALLS + 2;
    default: return TILE_SKY;
    }
}

void draw_text(uint8_t column, uint8_t row, const char *text) {
    uint8_t *place = &MAP(row)[column];
    while (*text) put(place++, tile_of(*text++));
}

void draw_number(uint8_t column, uint16_t decimal_digits) {
    for (uint8_t digit = 4; digit--; decimal_digits >>= 4)
        put(&MAP(0)[column + digit], TILE_DIGITS + (decimal_digits & 15));
}

void draw_logo(void) {
    for (uint8_t row = 0; row < 5; row++) draw_text(2, 5 + row, logo[row]);
}

void clear_sky(void) {
    for (uint8_t *place = MAP(5); place != MAP(13); place++) put(place, TILE_SKY);
    for (uint8_t star = 0; star < sizeof stars / 2; star++)
        put(&MAP(stars[star][1])[stars[star][0]], TILE_STARS + (star & 1));
}

void draw_object(uint8_t x, uint8_t y, uint8_t tile, uint8_t attributes) {
    uint8_t *object = next_object;
    *object++ = y + 16;
    *object++ = x + 8;
    *object++ = tile;
    *object++ = attributes;
    next_object = object;
}

/* Shows the objects that were drawn since the last call, and no others. */
void wait_for_frame(void) {
    for (uint8_t *object = next_object; object != OBJECTS + 160; object += 4) *object = 0;
    next_object = OBJECTS;
    frame_started = 0;
    while (!frame_started) __asm__("halt");
    if (!(++cloud_delay & 7)) cloud_scroll++;
}

static void load_colours(volatile uint8_t *index, const void *colours, uint8_t size) {
    const uint8_t *byte = colours;
    index[0] = 0x80;
    while (size--) index[1] = *byte++;
}

static void paint(void) {
    load_colours(&BCPS, background_colours, sizeof background_colours);
    load_colours(&OCPS, object_colours, sizeof object_colours);
    VBK = 1;
    uint8_t *place = MAP(0);
    for (uint8_t row = 0; row < 32; row++)
        for (uint8_t column = 32; column; column--) *place++ = row_palettes[row];
    VBK = 0;
}

static void draw_scenery(void) {
    for (uint8_t *place = MAP(0); place != MAP(32); place++) *place = TILE_SKY;
    for (uint8_t column = 0; column < 32; column++) {
        MAP(1)[column] = TILE_CLOUD + (column & 3);
        MAP(2)[column] = TILE_CLOUD + 4 + (column & 3);
        MAP(16)[column] = TILE_GROUND;
        MAP(17)[column] = TILE_GROUND + 1;
    }
    for (uint8_t part = 0; part < 4; part++) MAP(3 + part / 2)[17 + part % 2] = TILE_MOON + part;
    for (uint8_t row = 0; row < 3; row++) draw_text(0, 13 + row, town[row]);
}

void screen_start(bool has_colour) {
    while (LY != 144) {}
    LCDC = 0;
    IE = 0;
    for (uint16_t byte = 0; byte < sizeof tiles; byte++) TILES[byte] = tiles[byte];
    if (has_colour) paint();
    draw_scenery();
    next_object = OBJECTS;
    BGP = OBP0 = 0x1B;
    SCY = 255; /* a line of sky above the score */
    STAT = 0x40;
    LCDC = 0x93;
    IF = 0;
    IE = 3;
}
