/* The public functions: a stream of samples is cut into windows, and each is decided. */
#include "actiserv_internal.h"

enum { LARGEST_COUNT = 16383 };

static void forget_past(actiserv_state *state) {
    state->has_belief = false;
    for (int place = 0; place < ACTISERV_MOST_MODULES; place++) {
        state->queue[place] = (uint8_t)place;
    }
}

void actiserv_reset(actiserv_state *state) {
    state->filled = 0;
    state->walk = (actiserv_walk){0, 0, 0};
    state->placement = (actiserv_placement){0, {0, 0, 0}};
    forget_past(state);
}

void actiserv_init(actiserv_state *state, actiserv_sensors sensors) {
    state->sensors = (uint8_t)sensors;
    state->set.activities = 0; /* no model yet */
    actiserv_reset(state);
}

actiserv_status actiserv_load(actiserv_state *state, const uint8_t *bytes, size_t length) {
    actiserv_set set;
    actiserv_status status = actiserv_read_model(&set, bytes, length);
    if (status != ACTISERV_OK) return status;
    bool spares_gyroscope = set.sensors == ACTISERV_ACCEL && state->sensors == ACTISERV_ACCEL_GYRO;
    if (set.sensors != state->sensors && !spares_gyroscope) return ACTISERV_WRONG_SENSORS;
    state->set = set;
    forget_past(state);
    return ACTISERV_OK;
}

actiserv_status actiserv_apply_mask(actiserv_state *state, const uint8_t *bytes, size_t length) {
    if (state->set.activities == 0) return ACTISERV_WRONG_MASK;
    actiserv_status status = actiserv_read_mask(&state->set, bytes, length);
    if (status == ACTISERV_OK) forget_past(state);
    return status;
}

void actiserv_remove_mask(actiserv_state *state) {
    state->set.mask = NULL;
    forget_past(state);
}

/* To 6.5 g and 917 degrees a second: the length of any vector then fits 16 bits. */
void actiserv_limit(actiserv_state *state) {
    for (int at = 0, count = axes_of(state) * WINDOW; at < count; at++) {
        state->axes[at] = (int16_t)clamp(state->axes[at], -LARGEST_COUNT, LARGEST_COUNT);
    }
}

bool actiserv_decide(actiserv_state *state, actiserv_result *result) {
    if (state->set.activities == 0) return false;
    actiserv_limit(state);
    actiserv_stride stride = actiserv_measure_stride(state);
    actiserv_describe_basic(state);
    int best = actiserv_name_posture(state, actiserv_score(state));
    actiserv_follow(state, state->scores[best]);
    result->activity = state->answer;
    result->window_activity = (uint8_t)best;
    result->name = actiserv_activity_name(state, state->answer);
    result->context = actiserv_context_name(state, state->answer);
    result->reliability = (uint16_t)actiserv_reliability(&state->set, state->belief[state->answer]);
    result->unknown = actiserv_is_unknown(state);
    result->steps = (uint8_t)actiserv_count_steps(state, stride);
    return true;
}

/* Add a sample, and say whether it fills the window. That stays whole until the next. */
bool actiserv_take(actiserv_state *state, const int16_t *sample) {
    int axes = axes_of(state);
    if (state->filled == WINDOW) {
        for (int axis = 0; axis < axes; axis++) {
            int16_t *signal = axis_of(state, axis);
            for (int t = 0; t < WINDOW - ACTISERV_HOP; t++) signal[t] = signal[t + ACTISERV_HOP];
        }
        state->filled = WINDOW - ACTISERV_HOP;
    }
    for (int axis = 0; axis < axes; axis++) axis_of(state, axis)[state->filled] = sample[axis];
    return ++state->filled == WINDOW;
}

bool actiserv_push(actiserv_state *state, const int16_t *sample, actiserv_result *result) {
    return actiserv_take(state, sample) && actiserv_decide(state, result);
}

void actiserv_last_window(const actiserv_state *state, int16_t *samples) {
    for (int t = 0, axes = axes_of(state); t < WINDOW; t++) {
        for (int axis = 0; axis < axes; axis++) *samples++ = state->axes[axis * WINDOW + t];
    }
}

int actiserv_activity_count(const actiserv_state *state) { return state->set.activities; }

/* Each activity has two names, its own and its context's, and each begins with its length. */
static actiserv_name name_of(const actiserv_set *set, int activity, int which) {
    actiserv_name name = {"", 0};
    if (activity < 0 || activity >= set->activities) return name;
    const uint8_t *at = set->names;
    for (int skipped = 0; skipped < 2 * activity + which; skipped++) at += 1 + at[0];
    name.text = (const char *)at + 1;
    name.length = at[0];
    return name;
}

actiserv_name actiserv_activity_name(const actiserv_state *state, int activity) {
    return name_of(&state->set, activity, 0);
}

actiserv_name actiserv_context_name(const actiserv_state *state, int activity) {
    return name_of(&state->set, activity, 1);
}

bool actiserv_name_is(actiserv_name name, const char *text) {
    for (int at = 0; at < name.length; at++) {
        if (text[at] == '\0' || text[at] != name.text[at]) return false;
    }
    return text[name.length] == '\0';
}
