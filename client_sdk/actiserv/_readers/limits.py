"""How much a file may ask of the reader. Each is far above what real exports need."""

MOST_MEMBERS = 100_000
MOST_TABLES = 200
LONGEST_LINE_BYTES = 100_000
MOST_COLUMNS = 2_000

# Text from a sensor packs about 4 to 1, and a logger asleep for days about 50 to 1.
LARGEST_EXPANSION = 250
FREE_EXPANSION_BYTES = 64 << 20

# Workbooks, labels and single JSON or CBOR objects cannot be streamed.
LARGEST_WHOLE_BYTES = 64 << 20
MOST_CELLS = 20_000_000

# Parsed, each value of a document costs up to a hundred bytes, and in CBOR it may take only one.
MOST_JSON_VALUES = 5_000_000
LARGEST_CBOR_BYTES = 8 << 20
DEEPEST_DOCUMENT = 16


def largest_unpacked_bytes(packed_bytes: int) -> int:
    return max(FREE_EXPANSION_BYTES, LARGEST_EXPANSION * packed_bytes)
