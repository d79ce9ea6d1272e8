/* What a stretch of code costs: nanoseconds on the host, and instructions on a board. */
#include <stdint.h>

void meter_start(void);
int32_t meter_stop(void);

/* The most bytes of stack that any metered code has taken. Only a board can tell. */
int32_t meter_deepest_stack(void);
