/* What a sensor gives: its own counts, at its own rate or times, and with gaps. */
#include "actiserv_internal.h"

enum {
    HOP_US = ACTISERV_HOP * STEP_US,
    LONGEST_GAP_US = 1000000,
    SLOWEST_MHZ = 9500, /* a sensor set to 10 Hz often delivers a little less */
    FASTEST_MHZ = 20000000,
    COARSEST = 125000000,
    BILLION = 1000000000
};

/* The runtime's counts in a billion nano-g, and in a billion micro-degrees a second, in Q22. */
#define COUNTS_OF_ACCELERATION 10529810258u
#define COUNTS_OF_ROTATION 74961320581u

/* The runtime's counts in one of the sensor's, in Q32. */
static int64_t gain_of(int32_t scale, uint64_t counts) {
    if (scale == 0) return (int64_t)1 << 32;
    int64_t gain = (int64_t)((uint64_t)magnitude(scale) * counts / 1953125 * 2); /* 2^10 / 10^9 */
    return scale < 0 ? -gain : gain;
}

static bool within(int32_t scale) { return -COARSEST <= scale && scale <= COARSEST; }

actiserv_status actiserv_sensor_init(actiserv_sensor *sensor, const actiserv_state *state,
                                     actiserv_settings settings) {
    uint32_t rate = settings.rate_mhz;
    *sensor = (actiserv_sensor){0};
    if (rate != 0 && (rate < SLOWEST_MHZ || rate > FASTEST_MHZ)) return ACTISERV_BAD_SETTINGS;
    if (!within(settings.nano_g_per_count) || !within(settings.micro_dps_per_count)) {
        return ACTISERV_BAD_SETTINGS;
    }
    sensor->gains[0] = gain_of(settings.nano_g_per_count, COUNTS_OF_ACCELERATION);
    sensor->gains[1] = gain_of(settings.micro_dps_per_count, COUNTS_OF_ROTATION);
    sensor->rate_mhz = rate;
    /* Times are rounded with a nanosecond's slack, so that halves fall as in floating point. */
    sensor->clock_rest = (uint32_t)((uint64_t)rate * 501 / 1000);
    sensor->resampler.axes = (uint8_t)axes_of(state);
    return ACTISERV_OK;
}

void actiserv_sensor_measure_rate(actiserv_sensor *sensor, actiserv_opening *room) {
    sensor->room = room;
    actiserv_sensor_reset(sensor);
}

void actiserv_sensor_reset(actiserv_sensor *sensor) { sensor->running = false; }

int64_t actiserv_window_start_us(const actiserv_sensor *sensor) { return sensor->window_us; }

/* Move outputs into the window until it is full. The rest wait, so that it can still be read. */
static bool fill(actiserv_state *state, actiserv_sensor *sensor) {
    int16_t sample[ACTISERV_LANES] = {0};
    while (actiserv_resampler_next(&sensor->resampler, sample)) {
        if (!actiserv_take(state, sample)) continue;
        sensor->window_us += sensor->has_window ? HOP_US : 0;
        sensor->has_window = true;
        return true;
    }
    return false;
}

/* Keep a sample of the opening. With its last, the rate is known, and they are all resampled. */
static void measure(actiserv_state *state, actiserv_sensor *sensor, const int16_t *sample) {
    actiserv_opening *room = sensor->room;
    int32_t time_us = (int32_t)(sensor->last_us - sensor->window_us), last = sensor->kept++;
    room->time_us[last] = time_us;
    for (int lane = 0; lane < ACTISERV_LANES; lane++) room->samples[last][lane] = sample[lane];
    if (time_us < HOP_US && sensor->kept < ACTISERV_MOST_OPENING) return;

    actiserv_resampler_start(&sensor->resampler, last, room->samples[0]);
    for (int at = 1; at <= last; at++) {
        fill(state, sensor); /* 1.28 s make no window */
        int32_t after_us = room->time_us[at] - room->time_us[at - 1];
        actiserv_resampler_add(&sensor->resampler, after_us, room->samples[at]);
    }
    sensor->kept = 0;
}

static void start(actiserv_state *state, actiserv_sensor *sensor, const int16_t *sample) {
    actiserv_reset(state);
    sensor->running = true;
    sensor->has_window = false;
    sensor->window_us = sensor->last_us;
    sensor->kept = 0;
    if (sensor->room != NULL) {
        measure(state, sensor, sample);
    } else {
        uint64_t later = (uint64_t)sensor->rate_mhz * (HOP_US * 1000 - 501) / BILLION / 1000;
        actiserv_resampler_start(&sensor->resampler, (int32_t)later + 1, sample);
    }
}

/* Take a sample in the runtime's counts, and say whether the state now holds a new window. */
bool actiserv_take_timed(actiserv_state *state, actiserv_sensor *sensor, int64_t time_us,
                         const int16_t sample[ACTISERV_LANES]) {
    if (sensor->resampler.axes == 0 || (sensor->rate_mhz == 0 && !sensor->room)) return false;
    uint64_t after_us = (uint64_t)time_us - (uint64_t)sensor->last_us;
    bool follows = sensor->running && time_us >= sensor->last_us && after_us <= LONGEST_GAP_US;
    sensor->last_us = time_us;
    if (!follows) {
        start(state, sensor, sample);
    } else if (after_us == 0) {
        return false;
    } else if (sensor->kept > 0) {
        measure(state, sensor, sample);
    } else {
        fill(state, sensor); /* what waited is less than a second, and so less than a hop */
        actiserv_resampler_add(&sensor->resampler, (int32_t)after_us, sample);
    }
    return sensor->kept == 0 && fill(state, sensor);
}

bool actiserv_push_timed(actiserv_state *state, actiserv_sensor *sensor, int64_t time_us,
                         const int16_t *sample, actiserv_result *result) {
    int16_t counts[ACTISERV_LANES] = {0};
    for (int axis = 0; axis < sensor->resampler.axes; axis++) {
        int64_t scaled = sample[axis] * sensor->gains[axis >= 3] + ((int64_t)1 << 31); /* +-2^61 */
        counts[axis] = saturated((int32_t)(scaled >> 32));
    }
    return actiserv_take_timed(state, sensor, time_us, counts) && actiserv_decide(state, result);
}

bool actiserv_push_sensor(actiserv_state *state, actiserv_sensor *sensor, const int16_t *sample,
                          actiserv_result *result) {
    if (sensor->rate_mhz == 0) return false;
    int64_t time_us = sensor->clock_us;
    sensor->clock_rest += BILLION;
    sensor->clock_us += sensor->clock_rest / sensor->rate_mhz;
    sensor->clock_rest %= sensor->rate_mhz;
    return actiserv_push_timed(state, sensor, time_us, sample, result);
}
