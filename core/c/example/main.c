/* Reads 50 Hz samples from standard input, a line of counts each, and prints every result. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../actiserv_model.h"

static actiserv_state state;

/* A device would keep a download in flash. The runtime reads it in place, so it must stay. */
static uint8_t download[1 << 20];

static actiserv_status load_file(const char *path) {
    FILE *file = fopen(path, "rb");
    if (file == NULL) {
        perror(path);
        exit(2);
    }
    size_t length = fread(download, 1, sizeof download, file);
    fclose(file);
    return actiserv_load(&state, download, length);
}

static bool parse(char *line, int16_t *sample) {
    for (int axis = 0; axis < ACTISERV_MODEL_AXES; axis++) {
        char *end;
        long count = strtol(line, &end, 10);
        if (end == line || count < INT16_MIN || count > INT16_MAX) return false;
        sample[axis] = (int16_t)count;
        line = end + strspn(end, ", \t\r\n");
    }
    return *line == '\0';
}

int main(int argc, char **argv) {
    actiserv_init(&state, ACTISERV_MODEL_SENSORS);
    actiserv_status status = argc > 1
                                 ? load_file(argv[1])
                                 : actiserv_load(&state, actiserv_model, sizeof actiserv_model);
    if (status != ACTISERV_OK) {
        fprintf(stderr, "The model was refused with status %d: see actiserv.h.\n", (int)status);
        return 2;
    }

    char line[256];
    for (long count = 1; fgets(line, sizeof line, stdin) != NULL; count++) {
        int16_t sample[ACTISERV_MODEL_AXES];
        actiserv_result result;
        if (!parse(line, sample)) {
            fprintf(stderr, "Line %ld is not %d counts of 16 bits.\n", count, ACTISERV_MODEL_AXES);
            return 2;
        }
        if (!actiserv_push(&state, sample, &result)) continue;
        long start_cs = (count - ACTISERV_WINDOW) * (100 / ACTISERV_RATE_HZ);
        printf("%ld.%02ld s\t%.*s\t%.*s\t%d%%%s\n", start_cs / 100, start_cs % 100,
               result.name.length, result.name.text, result.context.length, result.context.text,
               100 * result.reliability / ACTISERV_CERTAIN, result.unknown ? "\tunknown" : "");
    }
    return 0;
}
