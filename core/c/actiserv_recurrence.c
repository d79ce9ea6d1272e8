/* The Markov chain that carries belief, in Q15, from one window to the next. */
#include "actiserv_internal.h"

enum { WEAKEST = -15 * ONE_BIT }; /* no window rules an activity out */

typedef uint64_t group; /* a bit for each activity */

static group only(int activity) { return (group)1 << activity; }

static int32_t transition(const actiserv_set *set, int from, int to) {
    return u16_at(set->transitions, from * set->activities + to);
}

static group successors(const actiserv_set *set, int from) {
    group found = 0;
    for (int to = 0; to < set->activities; to++) {
        if (transition(set, from, to) > 0) found |= only(to);
    }
    return found;
}

/* Of the activities that may follow `last`, those nearest to `goal`; all if none leads there. */
static group steps_towards(const actiserv_set *set, int last, int goal) {
    group allowed = successors(set, last), near = only(goal);
    while (!(allowed & near)) {
        group wider = 0;
        for (int from = 0; from < set->activities; from++) {
            if (successors(set, from) & near) wider |= only(from);
        }
        if (wider == near) return allowed;
        near = wider;
    }
    return allowed & near;
}

static int likeliest(const uint64_t *joint, int count, group among) {
    int best = -1;
    for (int activity = 0; activity < count; activity++, among >>= 1) {
        if ((among & 1) && (best < 0 || joint[activity] > joint[best])) best = activity;
    }
    return best;
}

/* The chance of an activity before this window is seen, in Q30. */
static uint32_t prior(const actiserv_state *state, int activity) {
    if (!state->has_belief) return 1;
    int32_t sum = 0;
    for (int from = 0; from < state->set.activities; from++) {
        sum += state->belief[from] * transition(&state->set, from, activity);
    }
    return (uint32_t)sum;
}

/* Update the belief and the answer from the window's scores. */
void actiserv_follow(actiserv_state *state, int32_t best_score) {
    int count = state->set.activities;
    uint64_t joint[ACTISERV_MOST_ACTIVITIES], total = 0; /* each at most 2^45 */
    for (int activity = 0; activity < count; activity++) {
        int32_t likelihood = actiserv_exp2(clamp(state->scores[activity] - best_score, WEAKEST, 0));
        joint[activity] = (uint64_t)likelihood * prior(state, activity);
        total += joint[activity]; /* never zero, since every activity may follow itself */
    }
    for (int activity = 0; activity < count; activity++) {
        state->belief[activity] = (uint16_t)((joint[activity] << 15) / total);
    }

    int answer = likeliest(joint, count, ~(group)0);
    if (state->has_belief) {
        answer = likeliest(joint, count, steps_towards(&state->set, state->answer, answer));
    }
    state->answer = (uint8_t)answer;
    state->has_belief = true;
}

/* The chance that an answer is right: a logistic function of the belief's log odds. */
int32_t actiserv_reliability(const actiserv_set *set, int32_t belief) {
    int32_t odds = actiserv_log2((uint32_t)clamp(belief, 1, ONE)) -
                   actiserv_log2((uint32_t)clamp(ONE - belief, 1, ONE));
    int32_t bits = (odds * set->slope >> 8) + set->offset;
    int32_t likelier = (ONE << 15) / (ONE + actiserv_exp2(-magnitude(bits)));
    return bits >= 0 ? likelier : ONE - likelier;
}
