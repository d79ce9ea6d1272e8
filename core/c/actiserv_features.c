/* The features of a window. Those that no module reads may be left as they were.
 *
 * The basic tier is enough for a still wearer; the gait tier is computed when a module asks for it.
 * Each lists the levels of its signals, their shapes, their correlations, and their correlations
 * with each other's slopes. Between the basic levels and shapes stands "up", with its products.
 */
#include "actiserv_internal.h"

enum {
    MOMENTS = 4,
    QUANTILES = 5,
    SHAPES = MOMENTS + QUANTILES + BANDS,
    UP_FEATURES = 9,
    NOISE_FLOOR = 24 /* in quarter counts: keeps a quiet sensor's noise from looking like a shape */
};

/* Where the features of a signal go, or those of the first of several. */
typedef struct {
    int levels, shapes;
} place;

const actiserv_layout *actiserv_layout_of(int sensors) {
    static const actiserv_layout with_gyroscope = {6, 3, 5, 6, 219, ACTISERV_MOST_FEATURES};
    static const actiserv_layout without = {3, 2, 3, 4, 107, 211};
    return sensors == ACTISERV_ACCEL_GYRO ? &with_gyroscope : &without;
}

static bool wanted(const actiserv_state *state, int first, int count) {
    for (int feature = first; feature < first + count; feature++) {
        if (bit_at(state->set.wanted, feature)) return true;
    }
    return false;
}

static void copy(int16_t *restrict out, const int16_t *signal) {
    for (int t = 0; t < WINDOW; t++) out[t] = signal[t];
}

/* Take out a signal's mean and find its slope. The deviations of both are in quarter counts. */
static void levels(int16_t *out, int32_t deviations[2], int16_t *restrict signal,
                   int16_t *restrict slope) {
    int32_t mean = actiserv_mean(signal);
    slope[0] = slope[WINDOW - 1] = 0;
    for (int t = 1; t < WINDOW - 1; t++) {
        slope[t] = (int16_t)clamp(signal[t + 1] - signal[t - 1], -INT16_MAX, INT16_MAX);
    }
    for (int t = 0; t < WINDOW; t++) {
        signal[t] = (int16_t)clamp(signal[t] - mean, -INT16_MAX, INT16_MAX);
    }
    deviations[0] = actiserv_root((uint64_t)actiserv_wide_dot(signal, signal) >> 3);
    deviations[1] = actiserv_root((uint64_t)actiserv_wide_dot(slope, slope) >> 3);
    out[0] = (int16_t)mean;
    out[1] = (int16_t)(deviations[0] >> 2);
    out[2] = (int16_t)actiserv_log2((uint32_t)deviations[0] + NOISE_FLOOR);
    out[3] = (int16_t)actiserv_log2((uint32_t)deviations[1] + NOISE_FLOOR);
}

/* The result is in Q7 deviations, +-1,450, with a sum of squares near 2^21. */
static void standardise(int16_t *signal, int32_t deviation) {
    int32_t gain = (1 << 24) / (deviation + NOISE_FLOOR);
    for (int t = 0; t < WINDOW; t++) signal[t] = (int16_t)(signal[t] * gain >> 15);
}

/* The skew of a signal and of its slope, and the signal's mean size and log kurtosis. */
static void moments(int16_t *out, const int16_t *standard, const int16_t *slope) {
    int32_t skew = 0, slope_skew = 0, size = 0, fourth = 0; /* all within +-2^29 */
    for (int t = 0; t < WINDOW; t++) {
        int16_t square = (int16_t)(standard[t] * standard[t] >> 7);
        skew += square * standard[t];
        slope_skew += (int16_t)(slope[t] * slope[t] >> 7) * slope[t];
        size += magnitude(standard[t]);
        fourth += square * square;
    }
    out[0] = (int16_t)(skew >> 13);
    out[1] = (int16_t)(slope_skew >> 13);
    out[2] = (int16_t)(size >> 6);
    out[3] = (int16_t)actiserv_log2((uint32_t)(fourth >> 13) + 26);
}

/* They are coarse enough for 256 bins, so counting does the work of a sort. */
static void quantiles(int16_t *out, const int16_t *standard) {
    static const uint8_t ranks[QUANTILES] = {0, 32, 64, 95, 127};
    uint8_t bins[WINDOW], counts[256] = {0}, lowest = 255;
    for (int t = 0; t < WINDOW; t++) {
        bins[t] = (uint8_t)(clamp(standard[t] >> 3, -128, 127) + 128);
        lowest = bins[t] < lowest ? bins[t] : lowest;
    }
    for (int t = 0; t < WINDOW; t++) counts[bins[t]]++;
    for (int index = 0, bin = lowest, seen = counts[lowest]; index < QUANTILES; index++) {
        while (seen <= ranks[index]) seen += counts[++bin];
        out[index] = (int16_t)((bin - 128) * 8);
    }
}

/* The signal is left standardised, and so is its slope, in the spare row. */
static void describe(actiserv_state *state, int16_t *signal, place first, int number) {
    int32_t deviations[2];
    levels(state->features + first.levels + LEVELS * number, deviations, signal, state->spare);
    standardise(signal, deviations[0]);
    standardise(state->spare, deviations[1]);
    int at = first.shapes + SHAPES * number;
    if (wanted(state, at, MOMENTS)) moments(state->features + at, signal, state->spare);
    at += MOMENTS;
    if (wanted(state, at, QUANTILES)) quantiles(state->features + at, signal);
    at += QUANTILES;
    if (wanted(state, at, BANDS)) actiserv_bands(state->features + at, signal);
}

static void correlate(actiserv_state *state, int at, const int16_t *one, const int16_t *other) {
    if (!wanted(state, at, 1)) return;
    int32_t sum = 0; /* +-2^22 */
    for (int t = 0; t < WINDOW; t++) sum += one[t] * other[t];
    state->features[at] = (int16_t)(sum >> 13);
}

/* Describe the first `count` rows, of which `done` are described already, and correlate them. */
static void describe_rows(actiserv_state *state, int done, int count, place first) {
    int correlations = first.shapes + SHAPES * (count - done), pairs = count * (count - 1) / 2;
    for (int row = done; row < count; row++) {
        describe(state, row_of(state, row), first, row - done);
        for (int earlier = 0; earlier < row; earlier++) {
            /* Pairs stand in the order (0, 1), (0, 2), ..., (1, 2), ... */
            int at = correlations + earlier * (2 * count - earlier - 1) / 2 + row - earlier - 1;
            correlate(state, at, row_of(state, earlier), row_of(state, row));
            correlate(state, at + pairs, row_of(state, earlier), state->spare);
        }
    }
}

static void describe_up(int16_t *out, const int32_t up[3]) {
    for (int axis = 0; axis < 3; axis++) *out++ = (int16_t)up[axis];
    for (int axis = 0; axis < 3; axis++) {
        for (int other = axis; other < 3; other++) *out++ = (int16_t)(up[axis] * up[other] >> 14);
    }
}

/* The signals are: vertical and horizontal acceleration, (horizontal rotation); the size of the
 * acceleration, (rotation about the vertical); the axes. Those in brackets need a gyroscope.
 * They are taken in the order that needs the fewest rows, and leaves there what gait starts from.
 */
void actiserv_describe_basic(actiserv_state *state) {
    const actiserv_layout *layout = actiserv_layout_of(state->set.sensors);
    int vectors = layout->axes / 3, up_at = LEVELS * (layout->free + layout->axes);
    place sizes = {LEVELS * layout->coarse, up_at + UP_FEATURES};
    place axes = {LEVELS * layout->free, sizes.shapes + SHAPES * vectors};
    state->has_gait = false;

    for (int axis = 0; axis < layout->axes; axis++) copy(row_of(state, axis), axis_of(state, axis));
    describe_rows(state, 0, layout->axes, axes);

    int32_t frame[3][3], deviations[2];
    actiserv_frame(frame, axis_of(state, 0), state->set.sensors != ACTISERV_LINEAR);
    describe_up(state->features + up_at, frame[2]);

    actiserv_lengths(row_of(state, 0), axis_of(state, 0), 3);
    describe(state, row_of(state, 0), sizes, 0);
    if (vectors == 2) {
        actiserv_project(row_of(state, 0), axis_of(state, 3), frame[2]);
        describe(state, row_of(state, 0), sizes, 1);
    }

    int16_t *vertical = row_of(state, 1 + 2 * vectors), *coarse = row_of(state, 2 + 2 * vectors);
    actiserv_project(vertical, axis_of(state, 0), frame[2]);
    copy(coarse, vertical);
    levels(state->features, deviations, coarse, state->spare);
    for (int vector = 0; vector < vectors; vector++) {
        actiserv_project(row_of(state, 1 + 2 * vector), axis_of(state, 3 * vector), frame[0]);
        actiserv_project(row_of(state, 2 + 2 * vector), axis_of(state, 3 * vector), frame[1]);
        actiserv_lengths(coarse, row_of(state, 1 + 2 * vector), 2);
        levels(state->features + LEVELS * (1 + vector), deviations, coarse, state->spare);
    }
}

/* The gait signals are correlated with each other, and with the one that row 0 still holds. */
void actiserv_describe_gait(actiserv_state *state) {
    if (state->has_gait) return;
    const actiserv_layout *layout = actiserv_layout_of(state->set.sensors);
    place gait = {layout->basic_features, layout->basic_features + LEVELS * layout->gait};
    actiserv_gait_signals(state, layout->axes);
    describe_rows(state, 1, 1 + layout->gait, gait);
    state->has_gait = true;
}
