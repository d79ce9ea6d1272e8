/* From samples at any times to samples at 50 Hz. actiserv_core/signal/resample.py is the same.
 *
 * A line is drawn from each sample to the next, and read at `factor` points to a step of 50 Hz.
 * With a factor of one those are the output. Otherwise they pass a low-pass filter 12 steps long,
 * which keeps a sum for each output that is under way, and so no history.
 */
#include "actiserv_internal.h"

enum { STEPS = ACTISERV_FILTER_STEPS, PHASES = 24, FASTEST_GRID = 64 };

#include "actiserv_low_pass.h"

/* `count` is of the samples in a stretch's first 1.28 s. Up to 55 Hz nothing is filtered. */
static int factor_of(int32_t count) {
    int factor = clamp((count + 57) / ACTISERV_HOP, 1, FASTEST_GRID);
    /* Points off the samples' own times make overtones, which a coarse grid would alias. */
    bool on_grid = factor == 1 || magnitude(count - factor * ACTISERV_HOP) <= 6;
    return on_grid || factor > 4 ? factor : 4;
}

/* The weights, in each of the coming outputs, of the point `early` points before the first. */
static void find_taps(int16_t taps[STEPS], int early, int factor) {
    int phase = early * PHASES / factor;
    const int16_t *before = low_pass[phase], *after = low_pass[phase + 1];
    int16_t of_after = (int16_t)(early * PHASES % factor * ONE / (factor * factor));
    int16_t of_before = (int16_t)(ONE / factor - of_after);
    for (int step = 0; step < STEPS; step++) {
        taps[step] = (int16_t)((before[step] * of_before + after[step] * of_after + ONE / 2) >> 15);
    }
}

/* Add a point to the sums, which stay within +-2^31. If it completes one, replace it by that. */
static bool filter(actiserv_resampler *resampler, int16_t *point) {
    int16_t taps[STEPS];
    bool completes = resampler->early == 0;
    find_taps(taps, resampler->early, resampler->factor);
    resampler->early = (uint8_t)((completes ? resampler->factor : resampler->early) - 1);
    for (int axis = 0; axis < resampler->axes; axis++) {
        int32_t *sums = resampler->sums[axis];
        int16_t value = point[axis];
        if (!completes) {
            for (int step = 0; step < STEPS; step++) sums[step] += taps[step] * value;
            continue;
        }
        int32_t whole = sums[0] + taps[0] * value + resampler->gain / 2;
        for (int step = 1; step < STEPS; step++) sums[step - 1] = sums[step] + taps[step] * value;
        sums[STEPS - 1] = taps[0] * value; /* the filter's last tap is as its first */
        point[axis] = saturated(actiserv_divide(whole, resampler->gain));
    }
    return completes;
}

/* As if the first sample had stood for ever. */
static void prime(actiserv_resampler *resampler) {
    int32_t past[STEPS] = {0}; /* the weight of all earlier points in each coming output */
    int16_t taps[STEPS];
    for (int early = resampler->factor - 1; early >= 0; early--) {
        find_taps(taps, early, resampler->factor);
        for (int step = 0; step < STEPS; step++) past[step] += taps[step];
    }
    resampler->gain = taps[0];
    for (int step = STEPS - 1; step >= 0; step--) {
        resampler->gain += past[step];
        for (int axis = 0; axis < resampler->axes; axis++) {
            resampler->sums[axis][step] = (resampler->gain - taps[step]) * resampler->to[axis];
        }
    }
}

void actiserv_resampler_start(actiserv_resampler *resampler, int32_t count, const int16_t *sample) {
    resampler->factor = (uint8_t)factor_of(count);
    resampler->early = 0;
    resampler->span = resampler->ahead = 0;
    for (int axis = 0; axis < resampler->axes; axis++) resampler->to[axis] = sample[axis];
    if (resampler->factor > 1) prime(resampler);
}

/* Times on a line are in microseconds times the factor, so that every point's is whole. */
void actiserv_resampler_add(actiserv_resampler *resampler, int32_t after_us,
                            const int16_t *sample) {
    resampler->ahead -= resampler->span;
    resampler->span = after_us * resampler->factor;
    for (int axis = 0; axis < resampler->axes; axis++) {
        resampler->from[axis] = resampler->to[axis];
        resampler->to[axis] = sample[axis];
    }
}

static void interpolate(const actiserv_resampler *resampler, int16_t *point) {
    for (int axis = 0; axis < resampler->axes; axis++) point[axis] = resampler->to[axis];
    if (resampler->ahead == resampler->span) return;
    int32_t share = (int32_t)(((uint64_t)resampler->ahead << 15) / (uint32_t)resampler->span);
    for (int axis = 0; axis < resampler->axes; axis++) {
        int32_t rise = (point[axis] - resampler->from[axis]) * share; /* +-2^31 */
        point[axis] = (int16_t)(resampler->from[axis] + ((rise + ONE / 2) >> 15));
    }
}

/* The next output, or false if it needs another sample. Take them all before adding one. */
bool actiserv_resampler_next(actiserv_resampler *resampler, int16_t *out) {
    while (resampler->ahead <= resampler->span) {
        interpolate(resampler, out);
        resampler->ahead += STEP_US;
        if (resampler->factor == 1 || filter(resampler, out)) return true;
    }
    return false;
}
