/* Runs the commands in the file "script" and writes what they give to "answers".
 * rig/device/script.py is the other end. Every number is 32 bits, in the machine's order.
 */
#include <stdio.h>
#include <stdlib.h>

#include "actiserv_internal.h"
#include "meter.h"

static FILE *script, *answers;
static actiserv_state *state;
static actiserv_sensor *sensor;
static int axes;

static int32_t get(void) {
    int32_t number;
    return fread(&number, sizeof number, 1, script) == 1 ? number : EOF;
}

static void put(int32_t number) { fwrite(&number, sizeof number, 1, answers); }

/* Exactly as long as asked, so that the sanitizer sees a read past the end. */
static uint8_t *get_bytes(size_t length) {
    uint8_t *bytes = malloc(length);
    if (length > 0 && (bytes == NULL || fread(bytes, 1, length, script) != length)) exit(3);
    return bytes;
}

static void put_name(actiserv_name name) {
    put(name.length);
    for (int at = 0; at < name.length; at++) put((uint8_t)name.text[at]);
}

/* The bytes start at an odd address. Whatever the runtime has let go of is freed. */
static void load(actiserv_status (*call)(actiserv_state *, const uint8_t *, size_t),
                 uint8_t **in_use) {
    size_t length = (size_t)get();
    uint8_t *padded = get_bytes(1 + length);
    meter_start();
    actiserv_status status = call(state, padded + 1, length);
    put(meter_stop());
    put(status);
    free(status == ACTISERV_OK ? *in_use : padded);
    if (status == ACTISERV_OK) *in_use = padded;
}

static int32_t digest_of_window(void) {
    static int16_t window[WINDOW * ACTISERV_MOST_AXES];
    uint32_t sum = 0;
    actiserv_last_window(state, window);
    for (int at = 0; at < WINDOW * axes; at++) sum += (uint32_t)(window[at] * (2 * at + 1));
    return (int32_t)(sum >> 1);
}

static void put_window(const actiserv_result *result, int32_t cost, int64_t start_us) {
    int32_t fields[] = {cost,
                        state->has_gait,
                        result->window_activity,
                        result->activity,
                        state->belief[result->activity],
                        result->reliability,
                        result->unknown,
                        result->steps,
                        result->name.text == actiserv_activity_name(state, result->activity).text &&
                            result->context.text ==
                                actiserv_context_name(state, result->activity).text};
    int features = actiserv_layout_of(state->set.sensors)->features;
    put(features);
    put(state->set.activities);
    fwrite(fields, sizeof fields, 1, answers);
    fwrite(&start_us, sizeof start_us, 1, answers);
    put(digest_of_window());
    fwrite(state->scores, sizeof(int32_t), state->set.activities, answers);
    actiserv_describe_gait(state);
    int32_t wide[ACTISERV_MOST_FEATURES];
    for (int index = 0; index < features; index++) wide[index] = state->features[index];
    fwrite(wide, sizeof(int32_t), (size_t)features, answers);
}

/* The opening's room is taken only for a rate of 0. */
static void describe_sensor(void) {
    static actiserv_opening *room;
    actiserv_settings settings;
    settings.rate_mhz = (uint32_t)get();
    settings.nano_g_per_count = get();
    settings.micro_dps_per_count = get();
    put(0);
    put(actiserv_sensor_init(sensor, state, settings));
    if (settings.rate_mhz > 0) return;
    room = room ? room : malloc(sizeof *room);
    actiserv_sensor_measure_rate(sensor, room);
}

static bool push_one(int32_t how, const int64_t *time_us, const int16_t *sample,
                     actiserv_result *result) {
    if (how == 'T') return actiserv_push_timed(state, sensor, *time_us, sample, result);
    if (how == 'S') return actiserv_push_sensor(state, sensor, sample, result);
    return actiserv_push(state, sample, result);
}

/* A window's cost is that of all the pushes since the window before. */
static void push(int32_t how) {
    size_t count = (size_t)get();
    int16_t *samples = (int16_t *)get_bytes(count * (size_t)axes * sizeof(int16_t));
    int64_t *times_us = (int64_t *)get_bytes((how == 'T' ? count : 1) * sizeof(int64_t));
    for (size_t at = 0; at < count;) {
        actiserv_result result;
        bool ended = false;
        meter_start();
        for (; at < count && !ended; at++) {
            ended = push_one(how, times_us + at * (how == 'T'), samples + at * axes, &result);
        }
        int32_t cost = meter_stop();
        if (ended) put_window(&result, cost, how == 'P' ? 0 : actiserv_window_start_us(sensor));
    }
    put(0);
    free(samples);
    free(times_us);
}

static void init(void) {
    actiserv_sensors sensors = (actiserv_sensors)get();
    axes = sensors == ACTISERV_ACCEL_GYRO ? 6 : 3;
    for (size_t at = 0; at < sizeof *state; at++) ((uint8_t *)state)[at] = 0xA5; /* not zeroed */
    actiserv_init(state, sensors);
}

static void names(void) {
    put(actiserv_activity_count(state));
    for (int activity = -1; activity <= actiserv_activity_count(state); activity++) {
        put_name(actiserv_activity_name(state, activity));
        put_name(actiserv_context_name(state, activity));
    }
}

int main(void) {
    static uint8_t *model, *mask;
    script = fopen("script", "rb");
    answers = fopen("answers", "wb");
    state = malloc(sizeof *state);
    sensor = malloc(sizeof *sensor);
    for (int32_t command; (command = get()) != EOF;) {
        if (command == 'I') init();
        if (command == 'L') load(actiserv_load, &model);
        if (command == 'M') load(actiserv_apply_mask, &mask);
        if (command == 'U') actiserv_remove_mask(state);
        if (command == 'R') actiserv_reset(state);
        if (command == 'D') describe_sensor();
        if (command == 'C') actiserv_sensor_reset(sensor);
        if (command == 'P' || command == 'S' || command == 'T') push(command);
        if (command == 'N') names();
    }
    put(sizeof *state + sizeof *sensor);
    put(meter_deepest_stack());
    return fclose(answers);
}
