/* Reads samples from standard input, a line of counts each, and prints every result.
 *
 *   recognise [--sensor RATE_MHZ NANO_G_PER_COUNT MICRO_DPS_PER_COUNT] [MODEL]
 *
 * Without --sensor they are at 50 Hz and in the runtime's own counts.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../actiserv_model.h"

static actiserv_state state;
static actiserv_sensor sensor;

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

static int32_t setting(const char *text) {
    char *end;
    long long number = strtoll(text ? text : "", &end, 10);
    if (text && *text && *end == '\0' && number >= INT32_MIN && number <= INT32_MAX) {
        return (int32_t)number;
    }
    fputs("--sensor needs three whole numbers, such as 104000 244000 70000.\n", stderr);
    exit(2);
}

int main(int argc, char **argv) {
    actiserv_settings settings = {1000 * ACTISERV_RATE_HZ, 0, 0};
    if (argc > 1 && strcmp(argv[1], "--sensor") == 0) {
        settings.rate_mhz = (uint32_t)setting(argv[2]);
        settings.nano_g_per_count = setting(argv[3]);
        settings.micro_dps_per_count = setting(argv[4]);
        argc -= 4;
        argv += 4;
    }
    actiserv_init(&state, ACTISERV_MODEL_SENSORS);
    if (settings.rate_mhz == 0 || actiserv_sensor_init(&sensor, &state, settings) != ACTISERV_OK) {
        fputs("The sensor's rate or scales are out of range: see actiserv.h.\n", stderr);
        return 2;
    }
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
        if (!actiserv_push_sensor(&state, &sensor, sample, &result)) continue;
        long start_cs = (long)(actiserv_window_start_us(&sensor) / 10000);
        printf("%ld.%02ld s\t%.*s\t%.*s\t%d%%%s\n", start_cs / 100, start_cs % 100,
               result.name.length, result.name.text, result.context.length, result.context.text,
               100 * result.reliability / ACTISERV_CERTAIN, result.unknown ? "\tunknown" : "");
    }
    return 0;
}
