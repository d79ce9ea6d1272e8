/* What the runtime's files share. "Qn" means scaled by 2^n. */
#ifndef ACTISERV_INTERNAL_H
#define ACTISERV_INTERNAL_H

#include "actiserv.h"

/* C leaves both to the compiler. One that chooses otherwise stops here. */
typedef char actiserv_needs_int_of_32_bits[sizeof(int) >= 4 ? 1 : -1];
typedef char actiserv_needs_shifts_that_round_down[(-3 >> 1) == -2 ? 1 : -1];

/* Define it as 1, with -fno-math-errno, for a processor with vector registers and a square root in
 * double precision. The results are the same.
 */
#ifndef ACTISERV_BIG_PROCESSOR
#define ACTISERV_BIG_PROCESSOR 0
#endif

enum {
    WINDOW = ACTISERV_WINDOW,
    STEP_US = 1000000 / ACTISERV_RATE_HZ,
    ONE = ACTISERV_CERTAIN, /* a probability of one, in Q15 */
    ONE_BIT = 256,          /* of evidence, in Q8 */
    LEVELS = 4,             /* features that every signal has */
    BANDS = 8,
    MOST_DIMENSIONS = 128,
    LARGEST_TERM = 4095 /* of a dimension and of a weight: 128 of their products fit 32 bits */
};

/* A sensor profile's signals and features. */
typedef struct {
    uint8_t axes;
    uint8_t coarse; /* the first signals, which have levels but no shape */
    uint8_t free;   /* these and the rest that stay the same when the device is turned */
    uint8_t gait;   /* signals of the gait tier */
    uint16_t basic_features, features;
} actiserv_layout;

static inline int axes_of(const actiserv_state *state) {
    return state->sensors == ACTISERV_ACCEL_GYRO ? 6 : 3;
}

static inline int16_t *axis_of(actiserv_state *state, int axis) {
    return state->axes + axis * WINDOW;
}

static inline int16_t *row_of(actiserv_state *state, int row) { return state->rows + row * WINDOW; }

static inline int32_t clamp(int32_t value, int32_t low, int32_t high) {
    value = value < low ? low : value;
    return value > high ? high : value;
}

static inline int16_t saturated(int32_t value) {
    return (int16_t)clamp(value, INT16_MIN, INT16_MAX);
}

static inline int32_t magnitude(int32_t value) { return value < 0 ? -value : value; }

/* Elements of the model's arrays, which are little-endian and not aligned. */

static inline bool bit_at(const uint8_t *array, int index) {
    return array[index >> 3] >> (index & 7) & 1;
}

static inline int32_t u16_at(const uint8_t *array, int index) {
    return array[2 * index] | array[2 * index + 1] << 8;
}

static inline int32_t i16_at(const uint8_t *array, int index) {
    return (u16_at(array, index) ^ 0x8000) - 0x8000;
}

static inline int32_t i32_at(const uint8_t *array, int index) {
    return i16_at(array, 2 * index + 1) * 65536 + u16_at(array, 2 * index);
}

/* actiserv.c */
bool actiserv_take(actiserv_state *state, const int16_t *sample);
void actiserv_limit(actiserv_state *state);
bool actiserv_decide(actiserv_state *state, actiserv_result *result);

/* actiserv_fixed.c */
int32_t actiserv_log2(uint64_t value);
int32_t actiserv_exp2(int32_t bits);
int32_t actiserv_root(uint64_t value);
int32_t actiserv_divide(int32_t value, int32_t divisor);
int32_t actiserv_weigh(const int8_t *weights, const int16_t *values, int count);

/* actiserv_load.c */
actiserv_status actiserv_read_model(actiserv_set *set, const uint8_t *bytes, size_t length);
actiserv_status actiserv_read_mask(actiserv_set *set, const uint8_t *bytes, size_t length);

/* actiserv_resample.c */
void actiserv_resampler_start(actiserv_resampler *resampler, int32_t count, const int16_t *sample);
void actiserv_resampler_add(actiserv_resampler *resampler, int32_t after_us, const int16_t *sample);
bool actiserv_resampler_next(actiserv_resampler *resampler, int16_t *out);

/* actiserv_sensor.c */
bool actiserv_take_timed(actiserv_state *state, actiserv_sensor *sensor, int64_t time_us,
                         const int16_t sample[ACTISERV_LANES]);

/* actiserv_signals.c */
int32_t actiserv_mean(const int16_t *signal);
int64_t actiserv_wide_dot(const int16_t *one, const int16_t *other);
void actiserv_lengths(int16_t *restrict out, const int16_t *vectors, int axes);
void actiserv_frame(int32_t frame[3][3], const int16_t *acceleration, bool gravity);
void actiserv_project(int16_t *restrict out, const int16_t *vectors, const int32_t direction[3]);
void actiserv_gait_signals(actiserv_state *state, int axes);

/* actiserv_bands.c */
void actiserv_bands(int16_t *out, const int16_t *standard);

/* actiserv_features.c */
const actiserv_layout *actiserv_layout_of(int sensors);
void actiserv_describe_basic(actiserv_state *state);
void actiserv_describe_gait(actiserv_state *state);

/* actiserv_queue.c */
int actiserv_best(const int32_t *scores, int count);
int actiserv_score(actiserv_state *state);
int32_t actiserv_on_leg(actiserv_state *state);
bool actiserv_is_unknown(const actiserv_state *state);

/* actiserv_placement.c */
int actiserv_name_posture(actiserv_state *state, int best);

/* actiserv_recurrence.c */
void actiserv_follow(actiserv_state *state, int32_t best_score);
int32_t actiserv_reliability(const actiserv_set *set, int32_t belief);

/* actiserv_steps.c */
typedef struct {
    int32_t peaks, regularity;
} actiserv_stride;

actiserv_stride actiserv_measure_stride(actiserv_state *state);
int actiserv_count_steps(actiserv_state *state, actiserv_stride stride);

#endif
