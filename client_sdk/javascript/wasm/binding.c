/* The C runtime as src/runtime.js calls it. Each recogniser has an instance, and so these. */
#include "actiserv_internal.h"

#define EXPORT(name) __attribute__((export_name(#name))) name

enum { PAGE_BYTES = 65536 };

extern uint8_t __heap_base[];

static actiserv_state state;
static actiserv_sensor sensor;
static actiserv_opening opening;
static actiserv_result result;
static int16_t window[ACTISERV_WINDOW * ACTISERV_MOST_AXES];

/* Start a stream of these sensors. A model must be loaded after it. */
void EXPORT(begin)(actiserv_sensors sensors) {
    actiserv_init(&state, sensors);
    actiserv_sensor_init(&sensor, &state, (actiserv_settings){0});
    actiserv_sensor_measure_rate(&sensor, &opening);
}

/* Where to put a model of so many bytes. */
uint8_t *EXPORT(room)(size_t length) {
    size_t pages = ((size_t)__heap_base + length) / PAGE_BYTES + 1;
    size_t present = __builtin_wasm_memory_size(0);
    if (pages > present) __builtin_wasm_memory_grow(0, pages - present);
    return __heap_base;
}

actiserv_status EXPORT(load)(size_t length) { return actiserv_load(&state, __heap_base, length); }

int EXPORT(modelSensors)(void) { return state.set.sensors; }

int EXPORT(activityCount)(void) { return actiserv_activity_count(&state); }

const actiserv_name *EXPORT(nameOf)(int activity, bool of_context) {
    static actiserv_name name;
    name = (of_context ? actiserv_context_name : actiserv_activity_name)(&state, activity);
    return &name;
}

/* Halves go to the even number, as in numpy. */
static int16_t counts(double value, int per_unit) {
    double rounded = __builtin_rint(value * per_unit);
    return rounded < INT16_MIN ? INT16_MIN : rounded > INT16_MAX ? INT16_MAX : (int16_t)rounded;
}

bool EXPORT(push)(double time_us, double ax, double ay, double az, double gx, double gy,
                  double gz) {
    const int16_t sample[] = {
        counts(ax, ACTISERV_COUNTS_PER_MS2),   counts(ay, ACTISERV_COUNTS_PER_MS2),
        counts(az, ACTISERV_COUNTS_PER_MS2),   counts(gx, ACTISERV_COUNTS_PER_RAD_S),
        counts(gy, ACTISERV_COUNTS_PER_RAD_S), counts(gz, ACTISERV_COUNTS_PER_RAD_S),
    };
    if (!actiserv_take_timed(&state, &sensor, (int64_t)time_us, sample)) return false;
    /* Deciding limits the window to 6.5 g in place, but a result's samples are whole. */
    __builtin_memcpy(window, state.axes, sizeof window);
    actiserv_decide(&state, &result);
    __builtin_memcpy(state.axes, window, sizeof window);
    return true;
}

void EXPORT(cut)(void) { actiserv_sensor_reset(&sensor); }

/* The last result. */

double EXPORT(startUs)(void) { return (double)actiserv_window_start_us(&sensor); }
int EXPORT(activity)(void) { return result.activity; }
int EXPORT(windowActivity)(void) { return result.window_activity; }
int EXPORT(reliability)(void) { return result.reliability; }
int EXPORT(unknown)(void) { return result.unknown; }
int EXPORT(steps)(void) { return result.steps; }

const int16_t *EXPORT(lastWindow)(void) {
    actiserv_last_window(&state, window);
    return window;
}
