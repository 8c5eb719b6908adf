/* The rules. Each drop that misses scores one, and a firefly ten; the rain only gets harder. */

#include "wick.h"

#define P1 IO(0x00)
#define CGB_SIGNATURE 0x11

enum { RIGHT = 0x01, LEFT = 0x02, A = 0x10, START = 0x80 };
enum { CLOUD_Y = 19, FLAME_Y = 107, CANDLE_Y = 115, GROUND_Y = 122 };
enum { DROPS = 14, SPLASH_FRAMES = 12, FIREFLY_DELAY = 150 };

typedef struct {
    uint8_t x, y;
    uint8_t speed;  /* half pixels a frame; 0 while the drop is unused */
    uint8_t splash; /* frames since it landed */
} Drop;

Drop drops[DROPS];
uint8_t candle_x, firefly_x, firefly_delay;
uint8_t frames, rain_delay, rain_strength;
uint8_t held, pressed;
uint16_t score, best; /* a decimal digit in each four bits */
uint16_t seed;
bool lit;

static const uint8_t bobbing[] = {0, 1, 2, 3, 3, 2, 1, 0};

static uint8_t random(void) {
    seed += (seed << 2) + 0x3619;
    return seed >> 8;
}

static uint8_t random_x(void) {
    uint8_t x = random();
    return (x >> 1) + (x >> 4) + (x >> 5) + 2;
}

static uint8_t read_keys(uint8_t group) {
    P1 = group;
    (void)P1;
    (void)P1;
    return ~P1 & 15;
}

static void next_frame(void) {
    wait_for_frame();
    uint8_t now = read_keys(0x20) | read_keys(0x10) << 4;
    pressed = now & ~held;
    held = now;
    frames++;
}

/* Whether an object of 8 pixels at x is within reach of the candle's middle. */
static bool is_near(uint8_t x, uint8_t reach) {
    return (uint8_t)(x - candle_x - 4 + reach) <= (uint8_t)(2 * reach);
}

static void add_point(void) {
    if (score == 0x9999) return;
    score++;
    for (uint16_t digit = 0xF, ten = 0xA, carry = 6; (score & digit) == ten; digit <<= 4, ten <<= 4, carry <<= 4)
        score += carry;
    if (score > best) best = score;
}

static void draw_flame(uint8_t x, uint8_t y) {
    draw_object(x, y, TILE_FLAME + (frames >> 3 & 1), PALETTE_FLAME);
}

static void draw_candle_half(uint8_t x, uint8_t pose, uint8_t attributes) {
    draw_object(x, CANDLE_Y, TILE_CANDLE + pose, attributes);
    draw_object(x, CANDLE_Y + 8, TILE_CANDLE + 3 + pose, attributes);
}

static void draw_candle(void) {
    uint8_t left = 2, right = 2;
    if (lit) {
        bool walking = held & (LEFT | RIGHT);
        left = walking && (frames & 4);
        right = walking && !left;
        draw_flame(candle_x + 4, FLAME_Y);
    } else {
        draw_object(candle_x + 4, FLAME_Y - (frames >> 3 & 3), TILE_SMOKE, frames & 16 ? MIRRORED : 0);
    }
    draw_candle_half(candle_x, left, PALETTE_CANDLE);
    draw_candle_half(candle_x + 8, right, PALETTE_CANDLE | MIRRORED);
}

static void move_candle(void) {
    if (held & LEFT && candle_x > 0) candle_x -= 2;
    if (held & RIGHT && candle_x < 144) candle_x += 2;
}

static void start_drop(void) {
    if (rain_delay--) return;
    if (rain_strength < 200) rain_strength++;
    rain_delay = 28 - (rain_strength >> 3);
    for (Drop *drop = drops; drop != drops + DROPS; drop++) {
        if (drop->speed) continue;
        /* Every eighth drop is aimed, so that no place is safe for long. */
        drop->x = rain_strength & 7 ? random_x() : candle_x + 4;
        drop->y = CLOUD_Y;
        drop->speed = 2 + (random() & 1) + (rain_strength >> 6);
        drop->splash = 0;
        if (rain_strength == 200) rain_strength -= 8;
        return;
    }
}

static void move_drop(Drop *drop) {
    uint8_t y = drop->y;
    if (y < GROUND_Y) {
        y += (uint8_t)(drop->speed + (frames & 1)) >> 1;
        drop->y = y;
        if (y > FLAME_Y - 6 && y < FLAME_Y + 6 && is_near(drop->x, 5)) lit = false;
        draw_object(drop->x, y, TILE_DROP, PALETTE_WATER);
        return;
    }
    if (!drop->splash && lit) {
        play_splash();
        add_point();
    }
    draw_object(drop->x, GROUND_Y, TILE_SPLASH + (drop->splash >= SPLASH_FRAMES / 2), PALETTE_WATER);
    if (++drop->splash == SPLASH_FRAMES) drop->speed = 0;
}

static void move_rain(void) {
    for (Drop *drop = drops; drop != drops + DROPS; drop++)
        if (drop->speed) move_drop(drop);
}

static void move_firefly(void) {
    if (firefly_delay) {
        if (!--firefly_delay) firefly_x = random_x();
        return;
    }
    draw_object(firefly_x, FLAME_Y + bobbing[frames >> 3 & 7], TILE_FIREFLY + (frames >> 2 & 1), PALETTE_FIREFLY);
    if (!is_near(firefly_x, 8)) return;
    play_chime();
    for (uint8_t point = 0; point < 10; point++) add_point();
    firefly_delay = FIREFLY_DELAY;
}

static void show_title(void) {
    clear_sky();
    draw_logo();
    lit = true;
    candle_x = 72;
    do {
        draw_text(4, 11, frames & 32 ? "           " : "PRESS START");
        draw_flame(64, 41);
        draw_candle();
        play_music();
        random();
        next_frame();
    } while (!(pressed & (START | A)));
}

static void play(void) {
    clear_sky();
    draw_text(0, 0, "SCORE      BEST");
    for (uint8_t drop = 0; drop < DROPS; drop++) drops[drop].speed = 0;
    score = rain_strength = 0;
    firefly_delay = FIREFLY_DELAY;
    lit = true;
    while (lit) {
        draw_number(6, score);
        draw_number(16, best);
        move_candle();
        draw_candle();
        start_drop();
        move_rain();
        move_firefly();
        play_music();
        next_frame();
    }
}

static void mourn(void) {
    play_snuff();
    for (uint8_t time = 0; time < 60 || !(pressed & (START | A)); time += time < 60) {
        if (time == 10) draw_text(4, 6, "SNUFFED OUT");
        if (time == 40) draw_text(3, 8, "HOLD BACKSPACE");
        if (time == 41) draw_text(3, 9, "TO REWIND TIME");
        if (time == 59) draw_text(3, 11, "OR PRESS START");
        draw_candle();
        move_rain();
        next_frame();
    }
}

/* The console's boot ROM leaves its signature in A, where the first argument goes. */
void main(uint8_t console) {
    sound_start();
    screen_start(console == CGB_SIGNATURE);
    show_title();
    for (;;) {
        play();
        mourn();
    }
}
