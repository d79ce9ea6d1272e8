/* The runtime for Python, an array at a time. No export includes this file.
 *
 * actiserv_core/native calls it through ctypes, and allocates by the sizes given here.
 */
#include <string.h>

#include "../actiserv_internal.h"

size_t actiserv_host_state_bytes(void) { return sizeof(actiserv_state); }

size_t actiserv_host_set_bytes(void) { return sizeof(actiserv_set); }

/* A window comes sample by sample, each of `width` counts. */
static void take_window(actiserv_state *state, const int16_t *window, int width) {
    for (int axis = 0; axis < axes_of(state); axis++) {
        int16_t *signal = axis_of(state, axis);
        for (int t = 0; t < WINDOW; t++) signal[t] = window[t * width + axis];
    }
}

int actiserv_host_feature_count(int sensors) { return actiserv_layout_of(sensors)->features; }

void actiserv_host_describe(int sensors, const int16_t *windows, int count, int width,
                            int16_t *out) {
    actiserv_state state = {0};
    state.sensors = state.set.sensors = (uint8_t)sensors;
    memset(state.set.wanted, 0xFF, sizeof state.set.wanted);
    size_t features = (size_t)actiserv_host_feature_count(sensors);
    for (; count > 0; count--, windows += WINDOW * width, out += features) {
        take_window(&state, windows, width);
        actiserv_limit(&state);
        actiserv_describe_basic(&state);
        actiserv_describe_gait(&state);
        memcpy(out, state.features, features * sizeof *out);
    }
}

/* The set comes with every call, so that a state which Python has copied or pickled holds no
 * pointer that is followed. A row is the window's activity, the live one, the belief, the
 * reliability, the unknown flag, the steps, and a score for each activity.
 */
void actiserv_host_decide(actiserv_state *state, const actiserv_set *set, actiserv_walk *walk,
                          actiserv_placement *placement, const int16_t *windows, int count,
                          int width, int64_t *rows) {
    state->set = *set;
    state->walk = *walk;
    state->placement = *placement;
    for (; count > 0; count--, windows += WINDOW * width) {
        actiserv_result result;
        take_window(state, windows, width);
        actiserv_decide(state, &result);
        *rows++ = result.window_activity;
        *rows++ = result.activity;
        *rows++ = state->belief[result.activity];
        *rows++ = result.reliability;
        *rows++ = result.unknown;
        *rows++ = result.steps;
        for (int at = 0; at < set->activities; at++) *rows++ = state->scores[at];
    }
    *walk = state->walk;
    *placement = state->placement;
}
