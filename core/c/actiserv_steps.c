/* Steps: peaks of the acceleration's size, counted while they are regular enough to be a walk.
 *
 * actiserv_core/steps.py is the same in numpy, and gives the reasons.
 */
#include "actiserv_internal.h"

enum {
    NARROW = 9, /* boxes of these widths pass 1 to 3 Hz */
    WIDE = 25,
    APART = 7,
    LOWEST_PEAK = 40,
    EDGE = 20,
    HALF = WINDOW / 2,
    SHORTEST_LAG = 16, /* in every second sample */
    LONGEST_LAG = 35,
    LARGEST_SWING = 4095,

    /* Regularity is in Q8. */
    BAR_ON_FOOT = 141,
    BAR_UNNAMED = 154,
    BAR_NEVER = 288,
    PAUSE = 102,
    CONFIRMED = 192,
    SUREST = 392,
    MOST_HELD = 60
};

/* A running mean, with the ends repeated. */
static void smooth(int16_t *restrict out, const int16_t *signal, int width) {
    int32_t gain = 65536 / width, sum = (width / 2 + 1) * signal[0];
    for (int t = 0; t < width / 2; t++) sum += signal[t];
    for (int t = 0; t < WINDOW; t++) {
        int newest = t + width / 2, gone = newest - width;
        sum += signal[newest < WINDOW ? newest : WINDOW - 1] - signal[gone > 0 ? gone : 0];
        out[t] = (int16_t)(sum * gain >> 16);
    }
}

static void find_bounce(int16_t *bounce, int16_t *spare, const int16_t *axes, bool gravity) {
    if (gravity) {
        actiserv_lengths(bounce, axes, 3);
    } else {
        int32_t frame[3][3];
        actiserv_frame(frame, axes, false);
        actiserv_project(bounce, axes, frame[2]);
    }
    smooth(spare, bounce, NARROW);
    smooth(bounce, spare, NARROW);
    smooth(spare, bounce, WIDE);
    for (int t = 0; t < WINDOW; t++) bounce[t] = (int16_t)((bounce[t] - spare[t]) >> 1);
}

static int count_peaks(const int16_t *bounce, int from) {
    int peaks = 0;
    for (int t = from; t < WINDOW - EDGE; t++) {
        bool is_peak = bounce[t] > LOWEST_PEAK;
        for (int away = 1; is_peak && away <= APART; away++) {
            is_peak = bounce[t] > bounce[t - away] && bounce[t] >= bounce[t + away];
        }
        peaks += is_peak;
    }
    return peaks;
}

static int32_t find_regularity(const int16_t *bounce, int16_t *restrict swing) {
    for (int t = 0; t < HALF; t++) {
        swing[t] = (int16_t)clamp(bounce[2 * t], -LARGEST_SWING, LARGEST_SWING);
        swing[HALF + t] = 0; /* so that every sum has the same length, and vectorises */
    }
    int32_t energy = 0, best = 0; /* of both overlapping parts: below 2^31 */
    for (int t = 0; t < HALF; t++) energy += 2 * swing[t] * swing[t];
    for (int lag = 1; lag <= LONGEST_LAG; lag++) {
        energy -= swing[lag - 1] * swing[lag - 1] + swing[HALF - lag] * swing[HALF - lag];
        if (lag < SHORTEST_LAG) continue;
        int32_t sum = 0;
        for (int t = 0; t < HALF - SHORTEST_LAG; t++) sum += swing[t] * swing[t + lag];
        int32_t likeness = sum / ((energy >> 9) + 1);
        best = likeness > best ? likeness : best;
    }
    return best;
}

static bool begins_with(const char *text, int length, const char *stem) {
    int at = 0;
    while (at < length && text[at] == stem[at]) at++;
    return stem[at] == '\0';
}

static bool is_on_foot(actiserv_name name) {
    static const char stems[][10] = {"walk", "run", "jog", "hik", "stair", "upstair", "downstair"};
    for (int at = 0; at < name.length; at++) {
        if (at > 0 && name.text[at - 1] >= 'a' && name.text[at - 1] <= 'z') continue;
        for (size_t stem = 0; stem < sizeof stems / sizeof *stems; stem++) {
            if (begins_with(name.text + at, name.length - at, stems[stem])) return true;
        }
    }
    return false;
}

static int32_t bar_of(const actiserv_state *state) {
    actiserv_name answer = actiserv_activity_name(state, state->answer);
    if (is_on_foot(answer)) return BAR_ON_FOOT;
    if (actiserv_name_is(answer, "other")) return BAR_UNNAMED;
    for (int activity = 0; activity < state->set.activities; activity++) {
        if (is_on_foot(actiserv_activity_name(state, activity))) return BAR_NEVER;
    }
    return BAR_UNNAMED;
}

/* It takes the first two rows to work in. */
actiserv_stride actiserv_measure_stride(actiserv_state *state) {
    int16_t *bounce = row_of(state, 0), *spare = row_of(state, 1);
    find_bounce(bounce, spare, axis_of(state, 0), state->set.sensors != ACTISERV_LINEAR);
    int peaks = count_peaks(bounce, state->walk.begun ? ACTISERV_HOP - EDGE : APART);
    return (actiserv_stride){peaks, peaks ? find_regularity(bounce, spare) : 0};
}

int actiserv_count_steps(actiserv_state *state, actiserv_stride stride) {
    actiserv_walk *walk = &state->walk;
    int32_t evidence = stride.peaks ? stride.regularity - bar_of(state) : -PAUSE;
    walk->begun = true;
    walk->trust = (int16_t)clamp(walk->trust + evidence, 0, SUREST);
    int32_t steps = walk->trust ? clamp(walk->held + stride.peaks, 0, MOST_HELD) : 0;
    walk->held = (int16_t)(walk->trust < CONFIRMED ? steps : 0);
    return steps - walk->held;
}
