/* ActiServ's device runtime: from a sensor's samples to activities, with the SDK's bits.
 *
 * C99 with no floating point, heap or global state. Calls on one actiserv_state must not overlap.
 */
#ifndef ACTISERV_H
#define ACTISERV_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define ACTISERV_RATE_HZ 50
#define ACTISERV_WINDOW 128 /* samples in a window */
#define ACTISERV_HOP 64     /* samples from one result to the next */
#define ACTISERV_COUNTS_PER_MS2 256
#define ACTISERV_COUNTS_PER_RAD_S 1024
#define ACTISERV_CERTAIN 32768 /* a reliability of one */

#define ACTISERV_MODEL_FORMAT 2 /* the latest that this runtime reads; it reads the earlier too */

#define ACTISERV_MOST_AXES 6
#define ACTISERV_MOST_ACTIVITIES 64
#define ACTISERV_MOST_MODULES 8
#define ACTISERV_MOST_FEATURES 387
#define ACTISERV_MOST_OPENING 4096
#define ACTISERV_FILTER_STEPS 12
#define ACTISERV_LANES 8 /* the axes, and padding to the width of a vector register */

/* What a sample holds. The sign is Android's: flat and face up, az is +9.81 m/s^2. */
typedef enum {
    ACTISERV_ACCEL_GYRO = 0, /* ax, ay, az with gravity, then gx, gy, gz */
    ACTISERV_ACCEL = 1,      /* ax, ay, az with gravity */
    ACTISERV_LINEAR = 2      /* ax, ay, az without gravity */
} actiserv_sensors;

typedef enum {
    ACTISERV_OK = 0,
    ACTISERV_DAMAGED = 1,       /* not a model or mask, cut short, altered, or out of range */
    ACTISERV_OTHER_VERSION = 2, /* the format needs another runtime */
    ACTISERV_OTHER_FAMILY = 3,  /* only the family "rules" runs here */
    ACTISERV_WRONG_SENSORS = 4, /* the model reads what this device does not measure */
    ACTISERV_WRONG_MASK = 5,    /* the mask belongs to another set: fetch the whole model */
    ACTISERV_BAD_SETTINGS = 6   /* a sensor's rate or scale is out of range */
} actiserv_status;

/* UTF-8 inside the model's bytes, with no null at its end: print it with "%.*s". */
typedef struct {
    const char *text;
    int length;
} actiserv_name;

/* The answer for one window. Activities are numbered from 0, and each model has its own list. */
typedef struct {
    uint8_t activity;        /* from this window and the past */
    uint8_t window_activity; /* from this window alone */
    actiserv_name name;      /* of `activity` */
    actiserv_name context;   /* of `activity`, such as "still" or "moving" */
    uint16_t reliability;    /* the chance that `activity` is right, out of ACTISERV_CERTAIN */
    bool unknown;            /* the window looks like none of the model's activities */
    uint8_t steps;           /* since the result before; a walk's first come once it is sure */
} actiserv_result;

/* How a sensor is set up. A scale of 0 means the runtime's own counts, and a negative one turns the
 * sign. From 4,096 counts a g, the scale is 1000000000 / 4096; from 0.244 mg a count, 244000.
 */
typedef struct {
    uint32_t rate_mhz;           /* 104 Hz is 104000; from 10 Hz to 20 kHz */
    int32_t nano_g_per_count;    /* up to an eighth of a g */
    int32_t micro_dps_per_count; /* millionths of a degree a second; up to 125 degrees */
} actiserv_settings;

/* The remaining structs are here so that you can allocate them. Their fields are private. */

typedef struct {
    const uint8_t *reads, *projection, *offsets, *rules, *biases;
    uint16_t inputs;
    uint8_t dimensions, activities, first_rule;
    bool reads_gait;
} actiserv_module;

typedef struct {
    const uint8_t *names, *transitions, *module_of, *means, *gains;
    const uint8_t *centres, *centre_gains, *mask;
    uint32_t checksum, threshold;
    int16_t slope, offset;
    uint16_t clusters;
    uint8_t sensors, activities, module_count, widest;
    uint8_t wanted[(ACTISERV_MOST_FEATURES + 7) / 8]; /* the features that any module reads */
    actiserv_module modules[ACTISERV_MOST_MODULES];
    actiserv_module placer; /* of no dimensions in format 1 */
} actiserv_set;

typedef struct {
    int16_t begun, trust, held;
} actiserv_walk;

typedef struct {
    int16_t trust, upright[3];
} actiserv_placement;

typedef struct {
    actiserv_set set;
    actiserv_walk walk;
    actiserv_placement placement;
    uint8_t sensors, filled, answer;
    bool has_belief, has_gait;
    uint8_t queue[ACTISERV_MOST_MODULES];
    uint16_t belief[ACTISERV_MOST_ACTIVITIES];
    int32_t scores[ACTISERV_MOST_ACTIVITIES];
    int16_t axes[ACTISERV_MOST_AXES * ACTISERV_WINDOW];
    int16_t rows[(ACTISERV_MOST_AXES + 1) * ACTISERV_WINDOW]; /* the signals being described */
    int16_t spare[ACTISERV_WINDOW];
    int16_t features[ACTISERV_MOST_FEATURES];
} actiserv_state;

typedef struct {
    uint8_t axes, factor, early;
    int32_t span, ahead, gain;
    int16_t from[ACTISERV_LANES], to[ACTISERV_LANES];
    int32_t sums[ACTISERV_FILTER_STEPS][ACTISERV_LANES];
} actiserv_resampler;

typedef struct {
    int32_t time_us[ACTISERV_MOST_OPENING];
    int16_t samples[ACTISERV_MOST_OPENING][ACTISERV_LANES];
} actiserv_opening;

typedef struct {
    int64_t gains[2], clock_us, last_us, window_us;
    uint32_t rate_mhz, clock_rest;
    actiserv_opening *room;
    uint16_t kept;
    bool running, has_window;
    actiserv_resampler resampler;
} actiserv_sensor;

/* Call this first. `sensors` is what your samples hold. */
void actiserv_init(actiserv_state *state, actiserv_sensors sensors);

/* Check a model (a set, with or without a mask after it) and use it from the next window on.
 *
 * The bytes are read in place, at any alignment: keep them unchanged while the model is in use.
 * Samples already pushed are kept. If the model is refused, nothing changes. The checksum finds
 * accidents, not forgeries: verify a downloaded release's signature first.
 */
actiserv_status actiserv_load(actiserv_state *state, const uint8_t *bytes, size_t length);

/* Put a mask on the set in use, in place of any other. The terms are those of actiserv_load. */
actiserv_status actiserv_apply_mask(actiserv_state *state, const uint8_t *bytes, size_t length);

void actiserv_remove_mask(actiserv_state *state);

/* Add one sample, at 50 Hz and in the runtime's counts. Returns true if it ended a window and
 * filled `result`: after 128 samples and then after every 64, once a model is loaded. That call
 * does all the work. For any other rate or scale, use actiserv_push_sensor in its place.
 */
bool actiserv_push(actiserv_state *state, const int16_t *sample, actiserv_result *result);

/* Forget the samples and the past, and keep the model. Call it after a gap of over a second. */
void actiserv_reset(actiserv_state *state);

/* Copy the window of the result just given: 128 samples at 50 Hz, in the runtime's counts and
 * limited to the 6.5 g and 917 degrees a second that recognition reads.
 */
void actiserv_last_window(const actiserv_state *state, int16_t *samples);

/* Describe the sensor that feeds a state. Until this has succeeded, its pushes give no results. */
actiserv_status actiserv_sensor_init(actiserv_sensor *sensor, const actiserv_state *state,
                                     actiserv_settings settings);

/* As actiserv_push, for a sample in the sensor's own counts and at its own rate. */
bool actiserv_push_sensor(actiserv_state *state, actiserv_sensor *sensor, const int16_t *sample,
                          actiserv_result *result);

/* The same for a sample with a time, when the rate is uneven or only roughly `rate_mhz`. After a
 * gap of over a second, or a step back, it starts afresh. A sample at a repeated time is dropped.
 */
bool actiserv_push_timed(actiserv_state *state, actiserv_sensor *sensor, int64_t time_us,
                         const int16_t *sample, actiserv_result *result);

/* Where the rate is not known, give a `rate_mhz` of 0 and then 80 KiB of `room`, which must stay.
 * actiserv_push_timed then measures the rate over the first 1.28 s, and again after each gap.
 */
void actiserv_sensor_measure_rate(actiserv_sensor *sensor, actiserv_opening *room);

/* Start afresh with the next sample, as after a gap. Call it when samples were lost. */
void actiserv_sensor_reset(actiserv_sensor *sensor);

/* When the window of the result just given began: on your clock, or from the first sample. */
int64_t actiserv_window_start_us(const actiserv_sensor *sensor);

/* The activities of the model in use. A number that it does not have gives an empty name. */
int actiserv_activity_count(const actiserv_state *state);
actiserv_name actiserv_activity_name(const actiserv_state *state, int activity);
actiserv_name actiserv_context_name(const actiserv_state *state, int activity);

/* Whether a name is this null-terminated text. */
bool actiserv_name_is(actiserv_name name, const char *text);

#ifdef __cplusplus
}
#endif

#endif
