/* Whether the device is on a leg, remembered from the last walk, and the posture that this tells.
 *
 * A walk shows a leg, and which way is up while it is upright. The device's tilt from there is the
 * thigh's, until it is seen to have left the leg.
 */
#include "actiserv_internal.h"

enum {
    /* Sitting down looks like being handled for up to four windows, and must not use up trust. */
    LARGEST_CHANGE = 2 * ONE_BIT,
    TRUSTED = 6 * ONE_BIT,
    MOST_TRUST = 16 * ONE_BIT,
    /* The tilt's cosines, in Q14. */
    COS_32_DEGREES = 13894,
    COS_40_DEGREES = 12551,
    COS_110_DEGREES = -5604
};

static int activity_named(const actiserv_state *state, const char *name) {
    for (int activity = 0; activity < state->set.activities; activity++) {
        if (actiserv_name_is(actiserv_activity_name(state, activity), name)) return activity;
    }
    return -1;
}

static const char *posture(const int16_t *upright, const int16_t *up) {
    int32_t cosine = (upright[0] * up[0] + upright[1] * up[1] + upright[2] * up[2]) >> 14;
    if (cosine >= COS_32_DEGREES) return "standing";
    return cosine >= COS_110_DEGREES && cosine < COS_40_DEGREES ? "sitting" : "still";
}

/* Give `still`'s score to the posture that is told, and return the best activity after that. */
int actiserv_name_posture(actiserv_state *state, int best) {
    if (state->set.placer.dimensions == 0) return best;
    /* Only a walk finds a leg. Anything else can confirm one, or lose it. */
    actiserv_placement *placement = &state->placement;
    bool walks = actiserv_name_is(actiserv_activity_name(state, best), "walking");
    int still = walks || placement->trust >= TRUSTED ? activity_named(state, "still") : -1;
    if (still < 0) return best;

    const actiserv_layout *layout = actiserv_layout_of(state->set.sensors);
    const int16_t *up = state->features + LEVELS * (layout->free + layout->axes);
    for (int axis = 0; walks && axis < 3; axis++) {
        int32_t was = placement->trust ? placement->upright[axis] : up[axis];
        placement->upright[axis] = (int16_t)(was + ((up[axis] - was) >> 2));
    }
    int32_t change = clamp(actiserv_on_leg(state), -LARGEST_CHANGE, LARGEST_CHANGE);
    placement->trust = (int16_t)clamp(placement->trust + change, 0, MOST_TRUST);
    if (placement->trust < TRUSTED) return best;

    int32_t *scores = state->scores, highest = scores[still];
    int named = activity_named(state, posture(placement->upright, up));
    if (named < 0 || scores[named] >= highest) return best;
    scores[still] = scores[named];
    scores[named] = highest;
    return actiserv_best(scores, state->set.activities);
}
