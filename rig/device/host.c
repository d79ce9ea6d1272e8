#define _POSIX_C_SOURCE 199309L
#include <time.h>

#include "meter.h"

static struct timespec start;

void meter_start(void) { clock_gettime(CLOCK_THREAD_CPUTIME_ID, &start); }

int32_t meter_stop(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (int32_t)((now.tv_sec - start.tv_sec) * 1000000000 + now.tv_nsec - start.tv_nsec);
}

int32_t meter_deepest_stack(void) { return 0; }
