/* The root of the energy in each band of a signal's Hann-windowed spectrum.
 *
 * An FFT would round at every stage. Plain sums of products are exact, and with only 25 bins and
 * the signal folded to a quarter of its length they cost about the same.
 */
#include "actiserv_internal.h"

enum { BINS = 25, HALF = WINDOW / 2, QUARTER = WINDOW / 4 };

#include "actiserv_waves.h"

static int32_t dot(const int16_t *folded, const int16_t *wave) {
    int32_t sum = 0;
    for (int t = 0; t < QUARTER; t++) sum += folded[t] * wave[t];
    return sum;
}

/* The even bins for a parity of 0, the odd ones for 1.
 *
 * A wave has the same size at the samples t, 64 - t, 64 + t and 128 - t, so they are added first,
 * each with the wave's sign there. Samples 0 and 32 have one such partner, and not three.
 */
static void transform(int32_t *real, int32_t *imaginary, const int16_t *signal, int parity) {
    int16_t for_cosine[QUARTER], for_sine[QUARTER];
    int sign = parity ? -1 : 1;
    for (int t = 1; t <= QUARTER; t++) {
        int ahead = signal[t] + sign * signal[HALF + t];
        int behind = signal[WINDOW - t] + sign * signal[HALF - t];
        for_cosine[t - 1] = (int16_t)(ahead + behind);
        for_sine[t - 1] = (int16_t)(ahead - behind);
    }
    for_cosine[QUARTER - 1] = (int16_t)(signal[QUARTER] + signal[HALF + QUARTER]);
    for_sine[QUARTER - 1] = (int16_t)(signal[QUARTER] - signal[HALF + QUARTER]);
    for (int bin = parity; bin < BINS; bin += 2) {
        real[bin] = dot(for_cosine, cosines[bin]) + 256 * (signal[0] + sign * signal[HALF]);
        imaginary[bin] = dot(for_sine, sines[bin]);
    }
}

/* In the spectrum, the Hann window is 2 X[k] - X[k - 1] - X[k + 1]. */
static int32_t energy_of(const int32_t *part, int bin) {
    int32_t windowed = (2 * part[bin] - part[bin - 1] - part[bin + 1]) >> 10;
    return windowed * windowed;
}

void actiserv_bands(int16_t *out, const int16_t *standard) {
    static const uint8_t edges[BANDS + 1] = {1, 3, 4, 5, 6, 8, 11, 16, 24}; /* bins of 0.39 Hz */
    int32_t real[BINS], imaginary[BINS];
    transform(real, imaginary, standard, 0);
    transform(real, imaginary, standard, 1);
    for (int band = 0; band < BANDS; band++) {
        int32_t energy = 0; /* below 2^28 */
        for (int bin = edges[band]; bin < edges[band + 1]; bin++) {
            energy += energy_of(real, bin) + energy_of(imaginary, bin);
        }
        out[band] = (int16_t)actiserv_root((uint32_t)energy);
    }
}
