/* The queue of modules. Each tells the activities of its context apart, or says "not mine".
 *
 * The module that answered last is asked first, and those that are not asked cost nothing.
 * Scores are base-2 log-likelihoods in Q8.
 */
#include "actiserv_internal.h"

enum {
    SURE = 5 * ONE_BIT, /* a module keeps a window at odds of 2^5 against its complement */
    LARGEST_GAP = 255   /* from a cluster's centre: 16 deviations */
};

/* Within +-127, and with 32 steps to a standard deviation. */
static inline int16_t scaled(const actiserv_state *state, int feature) {
    int32_t centred = state->features[feature] - i16_at(state->set.means, feature);
    return (int16_t)clamp(centred * i16_at(state->set.gains, feature) >> 12, -127, 127);
}

/* The features that a module reads. */
static void scale(int16_t *restrict inputs, const actiserv_state *state,
                  const actiserv_module *module) {
    bool reads_all = module->inputs == actiserv_layout_of(state->set.sensors)->features;
    if (ACTISERV_BIG_PROCESSOR && reads_all) {
        for (int at = 0; at < module->inputs; at++) inputs[at] = scaled(state, at);
        return;
    }
    for (int feature = 0, count = 0; count < module->inputs; feature++) {
        if (bit_at(module->reads, feature)) inputs[count++] = scaled(state, feature);
    }
}

/* One dimension of the module's rectified projection. */
static int32_t project(const actiserv_module *module, int dimension, const int16_t *inputs) {
    const int8_t *weights = (const int8_t *)module->projection + dimension * module->inputs;
    int32_t sum = actiserv_weigh(weights, inputs, module->inputs); /* +-2^23 */
    sum += i32_at(module->offsets, dimension);
    return clamp(sum >> 8, 0, LARGEST_TERM);
}

static bool keeps(const actiserv_set *set, const uint8_t *mask, int rule, int dimension) {
    return mask == NULL || bit_at(mask + rule * ((set->widest + 7) >> 3), dimension);
}

/* A score for each of the module's activities, and last one for its complement. */
static void apply_rules(int32_t *scores, const actiserv_state *state,
                        const actiserv_module *module, const uint8_t *mask) {
    int16_t inputs[ACTISERV_MOST_FEATURES];
    scale(inputs, state, module);
    int rules = module->activities + 1;
    for (int rule = 0; rule < rules; rule++) scores[rule] = 0;
    for (int dimension = 0; dimension < module->dimensions; dimension++) {
        int32_t term = -1; /* not computed, and never will be if the mask drops it everywhere */
        for (int rule = 0; rule < rules && term != 0; rule++) {
            if (!keeps(&state->set, mask, module->first_rule + rule, dimension)) continue;
            if (term < 0) term = project(module, dimension, inputs);
            scores[rule] += term * i16_at(module->rules, rule * module->dimensions + dimension);
        }
    }
    for (int rule = 0; rule < rules; rule++) {
        scores[rule] = (scores[rule] >> 8) + i16_at(module->biases, rule);
    }
}

int actiserv_best(const int32_t *scores, int count) {
    int best = 0;
    for (int index = 1; index < count; index++) {
        if (scores[index] > scores[best]) best = index;
    }
    return best;
}

/* Give a module's activities their log shares of its context; return the log odds against it. */
static int32_t ask(actiserv_state *state, int index) {
    const actiserv_set *set = &state->set;
    const actiserv_module *module = &set->modules[index];
    int32_t scores[ACTISERV_MOST_ACTIVITIES + 1];
    apply_rules(scores, state, module, set->mask);

    int32_t best = scores[actiserv_best(scores, module->activities)], sum = 0;
    for (int rule = 0; rule < module->activities; rule++) sum += actiserv_exp2(scores[rule] - best);
    int32_t total = best + actiserv_log2((uint32_t)sum) - 15 * ONE_BIT;
    for (int activity = 0, rule = 0; activity < set->activities; activity++) {
        if (set->module_of[activity] == index) state->scores[activity] = scores[rule++] - total;
    }
    return scores[module->activities] - total;
}

static void move_to_front(uint8_t *queue, uint8_t module) {
    int place = 0;
    while (queue[place] != module) place++;
    for (; place > 0; place--) queue[place] = queue[place - 1];
    queue[0] = module;
}

/* Score every activity, and return the best. */
int actiserv_score(actiserv_state *state) {
    const actiserv_set *set = &state->set;
    /* The activities of a module that is not asked have even odds. */
    for (int activity = 0; activity < set->activities; activity++) {
        state->scores[activity] = -actiserv_log2(set->modules[set->module_of[activity]].activities);
    }

    /* Each module that is asked votes on its context. "Not mine" is shared among the others. */
    int32_t spread = actiserv_log2(set->module_count > 1 ? set->module_count - 1u : 1u);
    int32_t votes[ACTISERV_MOST_MODULES] = {0};
    int asked = 0;
    for (int32_t doubt = 0; doubt > -SURE && asked < set->module_count; asked++) {
        int index = state->queue[asked];
        if (set->modules[index].reads_gait) actiserv_describe_gait(state);
        doubt = ask(state, index);
        votes[index] = spread - doubt;
    }
    for (int activity = 0; activity < set->activities; activity++) {
        state->scores[activity] += actiserv_divide(votes[set->module_of[activity]], asked);
    }

    int best = actiserv_best(state->scores, set->activities);
    move_to_front(state->queue, set->module_of[best]);
    return best;
}

/* The log odds of a leg. The placer stands outside the queue, and takes no mask. */
int32_t actiserv_on_leg(actiserv_state *state) {
    int32_t scores[2];
    if (state->set.placer.reads_gait) actiserv_describe_gait(state);
    apply_rules(scores, state, &state->set.placer, NULL);
    return scores[0] - scores[1];
}

/* Whether the levels that ignore orientation are far from every cluster of the training data. */
bool actiserv_is_unknown(const actiserv_state *state) {
    const actiserv_set *set = &state->set;
    int count = LEVELS * actiserv_layout_of(set->sensors)->free;
    for (int cluster = 0; cluster < set->clusters; cluster++) {
        uint32_t distance = 0;
        for (int feature = 0; feature < count && distance <= set->threshold; feature++) {
            int at = cluster * count + feature;
            int32_t gap = magnitude(state->features[feature] - i16_at(set->centres, at));
            int32_t apart = clamp(gap * i16_at(set->centre_gains, at) >> 12, 0, LARGEST_GAP);
            distance += (uint32_t)(apart * apart);
        }
        if (distance <= set->threshold) return false;
    }
    return true;
}
