/* Signals that do not depend on how the device is turned.
 *
 * A signal is 128 values within +-28,400. The axes of a vector are signals that follow each other
 * in memory. Directions are Q14 unit vectors.
 */
#include "actiserv_internal.h"

enum { UNIT = 1 << 14, LONGEST = 28400, RADIAN = 1 << 12 };

static int32_t sum_of(const int16_t *signal) {
    int32_t sum = 0;
    for (int t = 0; t < WINDOW; t++) sum += signal[t];
    return sum;
}

int32_t actiserv_mean(const int16_t *signal) { return (sum_of(signal) + WINDOW / 2) >> 7; }

int64_t actiserv_wide_dot(const int16_t *one, const int16_t *other) {
    /* Two 32-bit sums are quicker than one of 64 bits, on small chips and in vector registers. */
    int32_t high = 0, low = 0;
    for (int t = 0; t < WINDOW; t++) {
        high += one[t] * (int16_t)(other[t] >> 8);
        low += one[t] * (int16_t)(other[t] & 255);
    }
    return (int64_t)high * 256 + low;
}

/* The squared length of a vector of two or three axes, below 2^30. */
static void square(int32_t *restrict squares, const int16_t *vectors, int axes) {
    for (int t = 0; t < WINDOW; t++) squares[t] = 0;
    for (const int16_t *axis = vectors; axis < vectors + axes * WINDOW; axis += WINDOW) {
        for (int t = 0; t < WINDOW; t++) squares[t] += axis[t] * axis[t];
    }
}

void actiserv_lengths(int16_t *restrict out, const int16_t *vectors, int axes) {
    int32_t squares[WINDOW];
    square(squares, vectors, axes);
#if ACTISERV_BIG_PROCESSOR
    for (int t = 0; t < WINDOW; t++) {
        /* Single precision is quicker, and at most one too high. */
        int32_t root = (int32_t)__builtin_sqrtf((float)squares[t]);
        out[t] = (int16_t)(root - (root * root > squares[t]));
    }
#else
    /* All 128 roots grow together, a bit at a time, so that a compiler can vectorise them. */
    for (int t = 0; t < WINDOW; t++) out[t] = 0;
    for (int bit = 1 << 14; bit > 0; bit >>= 1) {
        for (int t = 0; t < WINDOW; t++) {
            int16_t trial = (int16_t)(out[t] | bit);
            out[t] = trial * trial <= squares[t] ? trial : out[t];
        }
    }
#endif
}

/* Scale a vector within +-2^46 to unit length. Zero stays zero. */
static void unit(int32_t out[3], const int64_t vector[3]) {
    int64_t largest = 0;
    for (int axis = 0; axis < 3; axis++) {
        int64_t size = vector[axis] < 0 ? -vector[axis] : vector[axis];
        if (size > largest) largest = size;
    }
    int excess_bits = (actiserv_log2((uint64_t)largest + 1) >> 8) - 14;
    uint32_t squares = 0;
    for (int axis = 0; axis < 3; axis++) {
        out[axis] = (int32_t)(vector[axis] >> (excess_bits > 0 ? excess_bits : 0)); /* +-2^15 */
        squares += (uint32_t)(out[axis] * out[axis]);
    }
    int32_t length = actiserv_root(squares) + 1;
    for (int axis = 0; axis < 3; axis++) out[axis] = actiserv_divide(out[axis] * UNIT, length);
}

static void cross(int64_t out[3], const int32_t one[3], const int32_t other[3]) {
    out[0] = one[1] * other[2] - one[2] * other[1];
    out[1] = one[2] * other[0] - one[0] * other[2];
    out[2] = one[0] * other[1] - one[1] * other[0];
}

/* Gravity's direction or, without it, that of the hardest pushes: in gait, up. */
static void find_up(int32_t up[3], const int16_t *acceleration, bool gravity) {
    int64_t sums[3];
    int32_t squares[WINDOW];
    if (!gravity) square(squares, acceleration, 3);
    for (int axis = 0; axis < 3; axis++) {
        const int16_t *signal = acceleration + axis * WINDOW;
        int64_t pushes = 0; /* +-2^51 */
        for (int t = 0; !gravity && t < WINDOW; t++) pushes += (int64_t)signal[t] * squares[t];
        sums[axis] = gravity ? sum_of(signal) : pushes >> 6;
    }
    unit(up, sums);
}

/* Right-handed rows: two level directions, then up. */
void actiserv_frame(int32_t frame[3][3], const int16_t *acceleration, bool gravity) {
    int32_t *up = frame[2], most_level[3] = {0, 0, 0};
    int64_t product[3];
    find_up(up, acceleration, gravity);
    int least = magnitude(up[1]) < magnitude(up[0]) ? 1 : 0;
    most_level[magnitude(up[2]) < magnitude(up[least]) ? 2 : least] = 1;
    cross(product, up, most_level);
    unit(frame[0], product);
    cross(product, up, frame[0]);
    for (int axis = 0; axis < 3; axis++) frame[1][axis] = (int32_t)(product[axis] >> 14);
}

static int16_t from_q14(int32_t sum) { return (int16_t)((sum + UNIT / 2) >> 14); }

/* A vector of three axes, measured along a direction. */
void actiserv_project(int16_t *restrict out, const int16_t *vectors, const int32_t direction[3]) {
    const int16_t *x = vectors, *y = x + WINDOW, *z = y + WINDOW;
    int16_t dx = (int16_t)direction[0], dy = (int16_t)direction[1], dz = (int16_t)direction[2];
    for (int t = 0; t < WINDOW; t++) out[t] = from_q14(dx * x[t] + dy * y[t] + dz * z[t]);
}

/* Measure a level vector along a line and across it. */
static void turn(int16_t *restrict x, int16_t *restrict y, const int16_t line[2]) {
    int16_t cosine = line[0], sine = line[1];
    for (int t = 0; t < WINDOW; t++) {
        int16_t along = from_q14(cosine * x[t] + sine * y[t]);
        y[t] = from_q14(cosine * y[t] - sine * x[t]);
        x[t] = along;
    }
}

static void swing_of(int16_t *restrict out, const int16_t *signal) {
    int32_t mean = actiserv_mean(signal);
    for (int t = 0; t < WINDOW; t++) out[t] = (int16_t)((signal[t] - mean) >> 1);
}

/* The line along which a level vector swings most, pointing to where the swings are skewed.
 * `x` and `y` are room to work in.
 */
static void find_heading(int16_t line[2], const int16_t *level, int16_t *x, int16_t *y) {
    swing_of(x, level);
    swing_of(y, level + WINDOW);
    int64_t spread[3] = {actiserv_wide_dot(x, x) - actiserv_wide_dot(y, y),
                         2 * actiserv_wide_dot(x, y), 0};
    int32_t twice[3]; /* the direction at twice the line's angle */
    unit(twice, spread);
    line[0] = (int16_t)actiserv_root((uint32_t)(UNIT + twice[0]) << 13);
    line[1] = (int16_t)actiserv_root((uint32_t)(UNIT - twice[0]) << 13);
    if (twice[1] < 0) line[1] = (int16_t)-line[1];

    turn(x, y, line);
    int64_t skew = 0; /* +-2^52 */
    for (int t = 0; t < WINDOW; t++) skew += (int64_t)(x[t] * x[t]) * x[t];
    for (int axis = 0; skew < 0 && axis < 2; axis++) line[axis] = (int16_t)-line[axis];
}

/* By trapezoids, with the mean taken out before and after, times a Q9 gain of up to 64. */
static void integrate(int16_t *restrict out, const int16_t *signal, int32_t gain, int32_t limit) {
    int32_t areas[WINDOW]; /* +-2^22 */
    int32_t mean = actiserv_mean(signal), running = 0, total = WINDOW / 2;
    for (int t = 0; t < WINDOW; t++) {
        running += signal[t] - mean;
        areas[t] = running - ((signal[t] - mean) >> 1);
        total += areas[t];
    }
    for (int t = 0; t < WINDOW; t++) {
        out[t] = (int16_t)clamp((areas[t] - (total >> 7)) * gain >> 9, -limit, limit);
    }
}

/* Acceleration along the true vertical, about which a thigh or a wrist tilts as it swings. */
static void steady(int16_t *restrict vertical, const int16_t *level, const int16_t *tilt_along,
                   const int16_t *tilt_across) {
    for (int t = 0; t < WINDOW; t++) {
        int16_t along = tilt_along[t], across = tilt_across[t]; /* Q12 radians */
        int32_t cosine = RADIAN - ((along * along + across * across) >> 13);
        int32_t sum = vertical[t] * cosine + level[WINDOW + t] * along - level[t] * across;
        vertical[t] = (int16_t)clamp(sum >> 12, -LONGEST, LONGEST);
    }
}

/* From row 1 on, the state holds level acceleration (two rows), level rotation (two, if there is a
 * gyroscope) and vertical acceleration. They become the gait signals: each level vector along and
 * across the main swing, the steadied vertical acceleration and, in one more row, vertical speed.
 */
void actiserv_gait_signals(actiserv_state *state, int axes) {
    int last_level = axes == 6 ? 3 : 1;
    int16_t *vertical = row_of(state, last_level + 2), *speed = row_of(state, last_level + 3);
    int16_t line[2];
    find_heading(line, row_of(state, last_level), speed, state->spare);
    for (int row = 1; row <= last_level; row += 2) {
        turn(row_of(state, row), row_of(state, row + 1), line);
    }
    if (axes == 6) {
        integrate(speed, row_of(state, 3), 41, RADIAN);
        integrate(state->spare, row_of(state, 4), 41, RADIAN);
        steady(vertical, row_of(state, 1), speed, state->spare);
    }
    integrate(speed, vertical, 64, LONGEST);
}
