/* Checks the bytes of a set or a mask, and notes where their arrays are. Nothing is copied.
 *
 * ActiServ's docs/model-format.md has the layout. Whatever passes here is safe to run: every size
 * and index is in range, and no sum can overflow.
 */
#include "actiserv_internal.h"

enum {
    MASK_FORMAT = 1,
    PLACER_FORMAT = 2, /* the first in which a set ends with a placer */
    HEAD_BYTES = 12,
    CHECKSUM_BYTES = 4,
    MOST_CLUSTERS = 1024,
    LARGEST_OFFSET = 1 << 24
};

/* Once a read has failed, `ok` stays false and every later read gives nothing. */
typedef struct {
    const uint8_t *at;
    size_t left;
    bool ok;
} reader;

static bool require(reader *source, bool condition) {
    source->ok = source->ok && condition;
    return source->ok;
}

static const uint8_t *take(reader *source, int bytes) {
    if (!require(source, (size_t)bytes <= source->left)) return NULL;
    source->at += bytes;
    source->left -= (size_t)bytes;
    return source->at - bytes;
}

typedef enum { U8, U16, I16, I32 } type;

static int32_t element(const uint8_t *values, type kind, int index) {
    if (kind == U8) return values[index];
    if (kind == U16) return u16_at(values, index);
    return kind == I16 ? i16_at(values, index) : i32_at(values, index);
}

static const uint8_t *array(reader *source, type kind, int count, int32_t low, int32_t high) {
    const uint8_t *values = take(source, count * (kind == U8 ? 1 : kind == I32 ? 4 : 2));
    for (int index = 0; source->ok && index < count; index++) {
        int32_t value = element(values, kind, index);
        require(source, low <= value && value <= high);
    }
    return values;
}

static int32_t number(reader *source, type kind, int32_t low, int32_t high) {
    const uint8_t *value = array(source, kind, 1, low, high);
    return source->ok ? element(value, kind, 0) : 0;
}

static uint32_t word(reader *source) { return (uint32_t)number(source, I32, INT32_MIN, INT32_MAX); }

/* UTF-8 in its shortest form, with no surrogate and no null. */
static bool is_text(const uint8_t *bytes, int length) {
    static const int32_t least[] = {1, 0x80, 0x800, 0x10000};
    for (int at = 0; at < length;) {
        int32_t code = bytes[at++];
        int more = (code >= 0xC0) + (code >= 0xE0) + (code >= 0xF0);
        if ((code & 0xC0) == 0x80 || code >= 0xF8 || at + more > length) return false;
        code &= 0x7F >> more;
        for (int end = at + more; at < end; at++) {
            if ((bytes[at] & 0xC0) != 0x80) return false;
            code = code << 6 | (bytes[at] & 0x3F);
        }
        if (code < least[more] || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) {
            return false;
        }
    }
    return true;
}

static actiserv_name text(reader *source) {
    int length = number(source, U8, 1, 255);
    const uint8_t *bytes = take(source, length);
    require(source, source->ok && is_text(bytes, length));
    return (actiserv_name){(const char *)bytes, length};
}

/* CRC-32, as in zlib. */
static uint32_t checksum_of(const uint8_t *bytes, size_t length) {
    uint32_t sum = 0xFFFFFFFFu;
    for (size_t at = 0; at < length; at++) {
        sum ^= bytes[at];
        for (int bit = 0; bit < 8; bit++) sum = sum >> 1 ^ (0xEDB88320u & (0u - (sum & 1)));
    }
    return ~sum;
}

static int32_t version_of(const uint8_t *block) { return i32_at(block, 1); }

/* Open the block at the start of the bytes. Its checksum stands right after `body`. */
static actiserv_status open_block(reader *body, const char *magic, int latest_version,
                                  const uint8_t *bytes, size_t length) {
    if (bytes == NULL || length < HEAD_BYTES + CHECKSUM_BYTES) return ACTISERV_DAMAGED;
    if (!actiserv_name_is((actiserv_name){(const char *)bytes, 4}, magic)) return ACTISERV_DAMAGED;
    size_t size = (uint32_t)i32_at(bytes, 2);
    if (size < HEAD_BYTES + CHECKSUM_BYTES || size > length) return ACTISERV_DAMAGED;
    size_t end = size - CHECKSUM_BYTES;
    if (checksum_of(bytes, end) != (uint32_t)i32_at(bytes + end, 0)) return ACTISERV_DAMAGED;
    *body = (reader){bytes + HEAD_BYTES, end - HEAD_BYTES, true};
    bool is_known = version_of(bytes) >= 1 && version_of(bytes) <= latest_version;
    return is_known ? ACTISERV_OK : ACTISERV_OTHER_VERSION;
}

static void read_header(reader *source, actiserv_set *set) {
    set->sensors = (uint8_t)number(source, U8, ACTISERV_ACCEL_GYRO, ACTISERV_LINEAR);
    int count = number(source, U8, 1, ACTISERV_MOST_ACTIVITIES);
    set->activities = (uint8_t)count;
    set->names = source->at;
    for (int name = 0; name < 2 * count; name++) text(source);
    set->transitions = array(source, U16, count * count, 0, ONE);
    for (int activity = 0; source->ok && activity < count; activity++) {
        require(source, u16_at(set->transitions, activity * count + activity) > 0);
    }
    set->slope = (int16_t)number(source, I16, INT16_MIN, INT16_MAX);
    set->offset = (int16_t)number(source, I16, INT16_MIN, INT16_MAX);
}

static void read_module(reader *source, actiserv_set *set, actiserv_module *module) {
    const actiserv_layout *layout = actiserv_layout_of(set->sensors);
    int dimensions = number(source, U8, 1, MOST_DIMENSIONS), answers = module->activities + 1;
    module->dimensions = (uint8_t)dimensions;
    module->reads = take(source, (layout->features + 7) / 8);
    for (int feature = 0; source->ok && feature < layout->features; feature++) {
        if (!bit_at(module->reads, feature)) continue;
        module->inputs++;
        module->reads_gait = feature >= layout->basic_features;
        set->wanted[feature >> 3] |= (uint8_t)(1 << (feature & 7));
    }
    require(source, module->activities > 0 && module->inputs > 0);
    module->projection = take(source, dimensions * module->inputs);
    module->offsets = array(source, I32, dimensions, -LARGEST_OFFSET, LARGEST_OFFSET);
    module->rules = array(source, I16, answers * dimensions, -LARGEST_TERM, LARGEST_TERM);
    module->biases = take(source, 2 * answers);
}

static void read_classifier(reader *source, actiserv_set *set) {
    const actiserv_layout *layout = actiserv_layout_of(set->sensors);
    set->module_count = (uint8_t)number(source, U8, 1, ACTISERV_MOST_MODULES);
    set->module_of = array(source, U8, set->activities, 0, set->module_count - 1);
    for (int activity = 0; source->ok && activity < set->activities; activity++) {
        set->modules[set->module_of[activity]].activities++;
    }
    set->means = take(source, 2 * layout->features);
    set->gains = array(source, I16, layout->features, 0, INT16_MAX);
    for (int index = 0, rules = 0; index < set->module_count; index++) {
        actiserv_module *module = &set->modules[index];
        module->first_rule = (uint8_t)rules;
        rules += module->activities + 1;
        read_module(source, set, module);
        if (module->dimensions > set->widest) set->widest = module->dimensions;
    }

    set->clusters = (uint16_t)number(source, U16, 1, MOST_CLUSTERS);
    array(source, U8, set->clusters, 0, set->activities - 1);
    set->centres = take(source, 2 * set->clusters * LEVELS * layout->free);
    set->centre_gains = array(source, I16, set->clusters * LEVELS * layout->free, 0, INT16_MAX);
    set->threshold = word(source);
    take(source, set->activities * layout->features); /* prototypes, which only trainers use */
}

actiserv_status actiserv_read_model(actiserv_set *set, const uint8_t *bytes, size_t length) {
    reader source;
    actiserv_status status = open_block(&source, "ASET", ACTISERV_MODEL_FORMAT, bytes, length);
    if (status != ACTISERV_OK) return status;
    actiserv_name family = text(&source);
    if (source.ok && !actiserv_name_is(family, "rules")) return ACTISERV_OTHER_FAMILY;

    *set = (actiserv_set){0};
    read_header(&source, set);
    read_classifier(&source, set);
    if (version_of(bytes) >= PLACER_FORMAT) {
        set->placer.activities = 1; /* "on a leg" */
        read_module(&source, set, &set->placer);
    }
    if (!require(&source, source.left == 0)) return ACTISERV_DAMAGED;
    set->checksum = (uint32_t)i32_at(source.at, 0);

    size_t used = (size_t)(source.at - bytes) + CHECKSUM_BYTES;
    return used == length ? ACTISERV_OK : actiserv_read_mask(set, bytes + used, length - used);
}

actiserv_status actiserv_read_mask(actiserv_set *set, const uint8_t *bytes, size_t length) {
    reader source;
    actiserv_status status = open_block(&source, "AMSK", MASK_FORMAT, bytes, length);
    if (status != ACTISERV_OK) return status;
    uint32_t owner = word(&source);
    int rules = number(&source, U16, 0, UINT16_MAX);
    int dimensions = number(&source, U16, 0, UINT16_MAX);
    bool fits = rules == set->activities + set->module_count && dimensions == set->widest;
    if (!source.ok) return ACTISERV_DAMAGED;
    if (owner != set->checksum || !fits) return ACTISERV_WRONG_MASK;

    const uint8_t *bits = take(&source, rules * ((dimensions + 7) / 8));
    bool ends = source.left == 0 && source.at + CHECKSUM_BYTES == bytes + length;
    if (!require(&source, ends)) return ACTISERV_DAMAGED;
    set->mask = bits;
    return ACTISERV_OK;
}
