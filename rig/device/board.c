/* Starts a Cortex-M under QEMU, whose semihosting gives it the host's files.
 *
 * With -icount, emulated time passes by the instruction, so the SysTick timer counts instructions.
 * A loop of known length gives the rate.
 */
#include <stdlib.h>

#include "meter.h"

#define SYSTICK ((volatile uint32_t *)0xE000E010)
enum { CONTROL, RELOAD, COUNT };
enum { TICKS = 1 << 24, LOOPS = 500000, PAINTED_WORDS = 2048, PAINT = 0x5AC3A53C };

extern char stack_top[];
void initialise_monitor_handles(void);
int main(void);

static uint32_t started, ticks_of_loops;
static volatile uint32_t *painted;
static int32_t deepest;

static uint32_t ticks_since_start(void) { return (started - SYSTICK[COUNT]) % TICKS; }

/* It has no frame of its own, so the stack pointer here is the caller's. */
__attribute__((naked)) void meter_start(void) { __asm__("mov r0, sp; ldr r1, =paint; bx r1"); }

__attribute__((used)) static void paint(uint32_t *stack_pointer) {
    enum { OWN_FRAME_WORDS = 8 };
    painted = stack_pointer - PAINTED_WORDS;
    for (int word = 0; word < PAINTED_WORDS - OWN_FRAME_WORDS; word++) painted[word] = PAINT;
    started = SYSTICK[COUNT];
}

int32_t meter_stop(void) {
    uint64_t ticks = ticks_since_start();
    int32_t untouched = 0;
    while (painted[untouched] == PAINT) untouched++;
    if (4 * (PAINTED_WORDS - untouched) > deepest) deepest = 4 * (PAINTED_WORDS - untouched);
    return (int32_t)(ticks * 2 * LOOPS / ticks_of_loops);
}

int32_t meter_deepest_stack(void) { return deepest; }

static void start(void) {
    SYSTICK[RELOAD] = TICKS - 1;
    SYSTICK[COUNT] = 0;
    SYSTICK[CONTROL] = 5; /* on, from the processor's clock */
    uint32_t loops = LOOPS;
    started = SYSTICK[COUNT];
    __asm__ volatile(".syntax unified; 1: subs %0, #1; bne 1b" : "+l"(loops) : : "cc");
    ticks_of_loops = ticks_since_start();
    initialise_monitor_handles();
    _Exit(main());
}

static void fault(void) { _Exit(4); }

__attribute__((used, section(".vectors"))) static const struct {
    char *stack;
    void (*handlers[3])(void);
} vectors = {stack_top, {start, fault, fault}};
