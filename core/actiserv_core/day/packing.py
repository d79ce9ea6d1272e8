"""A block of a timeline as bytes.

Format 1 is the byte 1 and a zlib stream: the answers as a line of JSON, and then every column of
`track.ROW` but the hop, for all 2,700 hops of the block. `answer` counts from 1, and 0 is a hop
with no row. A column holds the first value of each epoch and then, hop by hop, how the other three
differ from it; all the low bytes come before the high ones.
"""

import json
import zlib
from collections.abc import Iterator

import numpy as np

from actiserv_core.day.track import EPOCH, HOPS_PER_DAY, ROW, Answer, Track
from actiserv_core.errors import StorageError

BLOCK_HOPS = HOPS_PER_DAY // 25

_FORMAT = b"\x01"
_COLUMNS = (ROW.names or ())[1:]


def blocks_of(track: Track) -> Iterator[tuple[int, Track]]:
    for number in np.unique(track.rows["hop"] // BLOCK_HOPS).tolist():
        yield number, track.between(number * BLOCK_HOPS, (number + 1) * BLOCK_HOPS)


def pack(block: Track) -> bytes:
    """Equal rows give equal bytes, in whatever order their answers came."""
    answers = sorted(block.given())
    places = {answer: place for place, answer in enumerate(answers, 1)}
    dense, hops = np.zeros(BLOCK_HOPS, ROW), block.rows["hop"] % BLOCK_HOPS
    dense[hops] = block.rows
    dense["answer"][hops] = block.each([places.get(answer, 0) for answer in block.answers])
    squeezer = zlib.compressobj()
    parts = [_FORMAT, squeezer.compress(json.dumps(answers).encode() + b"\n")]
    for name in _COLUMNS:
        column = dense[name].reshape(-1, EPOCH).T.copy()
        column[1:] -= column[0]
        planes = column.reshape(-1, 1).view(np.uint8).T
        # A column ends its deflate block, so that the next gets a code of its own.
        parts += [squeezer.compress(planes.tobytes()), squeezer.flush(zlib.Z_BLOCK)]
    return b"".join([*parts, squeezer.flush()])


def unpack(number: int, data: bytes) -> Track:
    if not data.startswith(_FORMAT):
        raise StorageError("A timeline is damaged, or from a later version.", code="damaged_file")
    line, _, rest = zlib.decompress(data[1:]).partition(b"\n")
    dense, planes = np.zeros(BLOCK_HOPS, ROW), np.frombuffer(rest, np.uint8).reshape(-1, BLOCK_HOPS)
    for name in _COLUMNS:
        own, planes = planes[: ROW[name].itemsize], planes[ROW[name].itemsize :]
        column = own.T.copy().view(ROW[name]).reshape(EPOCH, -1)
        column[1:] += column[0]
        dense[name] = column.T.ravel()
    dense["hop"] = number * BLOCK_HOPS + np.arange(BLOCK_HOPS)
    rows = dense[dense["answer"] > 0]
    rows["answer"] -= 1
    return Track(rows, tuple(Answer(*answer) for answer in json.loads(line)))
