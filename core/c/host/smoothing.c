/* The likeliest sequence of activities, as model/recurrence.py's `best_path` finds it. */
#include "../actiserv_internal.h"

enum { MOST_STATES = ACTISERV_MOST_ACTIVITIES + 1 }; /* and a stop in a ride */

static int best_of(const int64_t *values, int count) {
    int best = 0;
    for (int at = 1; at < count; at++) best = values[at] > values[best] ? at : best;
    return best;
}

/* `costs` is (from, to). `evidence` and `came_from` have a row for each of 1 or more windows. */
void actiserv_host_viterbi(const int64_t *costs, const int16_t *evidence, size_t windows, int count,
                           uint8_t *came_from, int64_t *path) {
    int64_t best[MOST_STATES], next[MOST_STATES], ways[MOST_STATES];
    for (int to = 0; to < count; to++) best[to] = evidence[to];
    for (size_t row = 1; row < windows; row++) {
        for (int to = 0; to < count; to++) {
            for (int at = 0; at < count; at++) ways[at] = best[at] + costs[at * count + to];
            int from = best_of(ways, count);
            came_from[row * count + to] = (uint8_t)from;
            next[to] = ways[from] + evidence[row * count + to];
        }
        for (int to = 0; to < count; to++) best[to] = next[to];
    }
    path[windows - 1] = best_of(best, count);
    for (size_t row = windows - 1; row > 0; row--) {
        path[row - 1] = came_from[row * count + path[row]];
    }
}
