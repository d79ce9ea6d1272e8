/* From samples at any times to samples at 50 Hz. actiserv_core/signal/resample.py is the same.
 *
 * A line is drawn from each sample to the next, and read at `factor` points to a step of 50 Hz.
 * With a factor of one those are the output. Otherwise they pass a low-pass filter 12 steps long,
 * which keeps a sum for each output that is under way, and so no history.
 * Samples have ACTISERV_LANES counts, of which those past the axes are zero.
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

/* Vector registers work on all lanes at once. A small chip does only those that it needs. */
static int lanes_of(const actiserv_resampler *resampler) {
    return ACTISERV_BIG_PROCESSOR ? ACTISERV_LANES : resampler->axes;
}

static void add(int32_t *out, const int32_t *sums, int32_t tap, const int32_t *point, int lanes) {
#if ACTISERV_BIG_PROCESSOR
    typedef int32_t vector __attribute__((vector_size(4 * ACTISERV_LANES), aligned(4)));
    *(vector *)out = *(const vector *)sums + tap * *(const vector *)point;
    (void)lanes;
#else
    for (int lane = 0; lane < lanes; lane++) out[lane] = sums[lane] + tap * point[lane];
#endif
}

/* Add a point to the sums, which stay within +-2^31. If it completes one, replace it by that. */
static bool filter(actiserv_resampler *resampler, int16_t *restrict point) {
    static const int32_t nothing[ACTISERV_LANES] = {0};
    int32_t(*sums)[ACTISERV_LANES] = resampler->sums, wide[ACTISERV_LANES], whole[ACTISERV_LANES];
    int16_t taps[STEPS];
    int lanes = lanes_of(resampler), completes = resampler->early == 0;
    find_taps(taps, resampler->early, resampler->factor);
    resampler->early = (uint8_t)((completes ? resampler->factor : resampler->early) - 1);
    for (int lane = 0; lane < lanes; lane++) wide[lane] = point[lane];
    if (completes) add(whole, sums[0], taps[0], wide, lanes);
    for (int step = completes; step < STEPS; step++) {
        add(sums[step - completes], sums[step], taps[step], wide, lanes);
    }
    if (!completes) return false;
    add(sums[STEPS - 1], nothing, taps[0], wide, lanes); /* the last tap is as the first */
    for (int axis = 0; axis < resampler->axes; axis++) {
        int32_t gain = resampler->gain;
        point[axis] = saturated(actiserv_divide(whole[axis] + gain / 2, gain));
    }
    return true;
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
            resampler->sums[step][axis] = (resampler->gain - taps[step]) * resampler->to[axis];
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
                            const int16_t *restrict sample) {
    resampler->ahead -= resampler->span;
    resampler->span = after_us * resampler->factor;
    for (int lane = 0; lane < lanes_of(resampler); lane++) {
        resampler->from[lane] = resampler->to[lane];
        resampler->to[lane] = sample[lane];
    }
}

static void interpolate(const actiserv_resampler *resampler, int16_t *restrict point) {
    for (int lane = 0; lane < lanes_of(resampler); lane++) point[lane] = resampler->to[lane];
    if (resampler->ahead == resampler->span) return;
    int32_t share = (int32_t)(((uint64_t)resampler->ahead << 15) / (uint32_t)resampler->span);
    for (int lane = 0; lane < lanes_of(resampler); lane++) {
        int32_t rise = (point[lane] - resampler->from[lane]) * share; /* +-2^31 */
        point[lane] = (int16_t)(resampler->from[lane] + ((rise + ONE / 2) >> 15));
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
