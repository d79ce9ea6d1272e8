/* From Python's floating-point samples and times to windows of counts. */
#include "../actiserv_internal.h"

typedef struct {
    actiserv_state state;
    actiserv_sensor sensor;
    actiserv_opening room;
} cutter;

size_t actiserv_host_cutter_bytes(void) { return sizeof(cutter); }

void actiserv_host_start_cutter(cutter *self, int axes) {
    actiserv_init(&self->state, axes == 6 ? ACTISERV_ACCEL_GYRO : ACTISERV_ACCEL);
    actiserv_sensor_init(&self->sensor, &self->state, (actiserv_settings){0, 0, 0});
}

void actiserv_host_end_stretch(cutter *self) { actiserv_sensor_reset(&self->sensor); }

static double limited(double value, double low, double high) {
    value = value > low ? value : low;
    return value < high ? value : high;
}

/* As signal/grid.py's `to_counts`. Adding 1.5 * 2^52 rounds half to even, with no call to libm. */
static int16_t to_count(double value, int axis) {
    double scale = axis < 3 ? ACTISERV_COUNTS_PER_MS2 : ACTISERV_COUNTS_PER_RAD_S;
    double shifted = limited(value * scale, INT16_MIN, INT16_MAX) + 0x1.8p52;
    return (int16_t)(shifted - 0x1.8p52);
}

/* As signal/resample.py's `to_microseconds`. */
static int64_t to_microseconds(double time_s) {
    double exact = limited(time_s, -1e12, 1e12) * 1e6 + 0.501;
    int64_t whole = (int64_t)exact;
    return whole - ((double)whole > exact);
}

/* Returns the number of windows, for which there must be room: one for every 64 samples at 50 Hz,
 * and a sample makes at most 50. `notes` gets when each starts, and whether it begins a stretch.
 */
int actiserv_host_cut(cutter *self, double origin_s, const double *time_s, const double *samples,
                      int count, int16_t *windows, double *notes) {
    int axes = axes_of(&self->state), made = 0;
    self->sensor.room = &self->room; /* Python may have moved it */
    for (int at = 0; at < count; at++, samples += axes) {
        int16_t counts[ACTISERV_LANES] = {0};
        for (int axis = 0; axis < axes; axis++) counts[axis] = to_count(samples[axis], axis);
        bool had_window = self->sensor.has_window;
        int64_t time_us = to_microseconds(time_s[at] - origin_s);
        if (!actiserv_take_timed(&self->state, &self->sensor, time_us, counts)) continue;
        actiserv_last_window(&self->state, windows + made++ * WINDOW * axes);
        *notes++ = (double)actiserv_window_start_us(&self->sensor) / 1e6;
        *notes++ = !had_window;
    }
    return made;
}
