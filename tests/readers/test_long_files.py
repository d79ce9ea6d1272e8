import gzip
import threading
import tracemalloc

import numpy as np
import pytest

from actiserv import InputError
from actiserv_readers.limits import time_limit
from actiserv_readers.source import open_path
from actiserv_readers.tables.ahead import map_ahead
from rig.exports import table, walk

HEADER = "time_s,ax,ay,az,gx (rad/s),gy (rad/s),gz (rad/s)"
WALK = walk(20).round(4)
CELLS = [line.split(",") for line in table("", WALK).split()]
HEAD_ROWS = 25_000
SENSORS = {"acceleration": range(3), "rotation": range(3, 6), "both": range(6)}


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr("actiserv_readers.containers.files._BLOCK_BYTES", 100_000)
    monkeypatch.setattr("actiserv_readers.timing.batches._ROWS_BEHIND", 5_000)


def with_a_silence(path, axes, silent_rows):
    """Gives the rows that have every value."""
    sound = [",".join(cells) for cells in CELLS]
    silent = [",".join("" if axis in axes else row[axis] for axis in range(6)) for row in CELLS]
    is_sound = np.repeat([True, False, True], [HEAD_ROWS, silent_rows, 3000])
    lines = (
        f"{row / 50},{(sound if whole else silent)[row % len(WALK)]}\n"
        for row, whole in enumerate(is_sound)
    )
    path.write_text(f"{HEADER}\n{''.join(lines)}")
    return np.flatnonzero(is_sound)


@pytest.mark.parametrize("sensor", SENSORS)
def test_a_silent_sensor_piles_up_no_rows_and_loses_none_beside_it(sensor, tmp_path):
    rows = with_a_silence(path := tmp_path / "a.csv", SENSORS[sensor], 200_000)
    stream = open_path(path).chunks()
    chunks = [next(stream)]
    tracemalloc.start()
    try:
        chunks += stream
        assert tracemalloc.get_traced_memory()[1] < 200_000 * 7 * 8 / 2
    finally:
        tracemalloc.stop()
    found = np.concatenate([np.c_[chunk.time_s, chunk.samples] for chunk in chunks])
    # For half a second, the gyroscope's nearest reading stands in.
    assert len(found) - len(rows) == (50 if sensor == "rotation" else 0)
    np.testing.assert_allclose(
        found[np.isin(np.rint(found[:, 0] * 50), rows)], np.c_[rows / 50, WALK[rows % len(WALK)]]
    )


def test_a_file_may_hold_far_more_rows_than_its_head_suggests(read):
    lines = [f"{row / 50},{','.join(CELLS[row % len(WALK)])}\n" for row in range(90_000)]
    head, rest = HEADER + "\n" + "".join(lines[:HEAD_ROWS]), "".join(lines[HEAD_ROWS:])
    recording, _ = read(gzip.compress(head.encode(), 0) + gzip.compress(rest.encode(), 1))
    np.testing.assert_allclose(recording.time_s, np.arange(90_000) / 50)
    np.testing.assert_allclose(recording.samples, np.tile(WALK, (90, 1)))


def test_a_refusal_waits_for_the_blocks_before_it():
    def blocks():
        yield from (b"a", b"b", b"c", b"d")
        raise InputError("It is cut short.")

    results = map_ahead(bytes.upper, blocks())
    assert [next(results) for _ in range(4)] == [b"A", b"B", b"C", b"D"]
    with pytest.raises(InputError, match="cut short"):
        next(results)


def test_no_other_thread_works_under_a_time_limit():
    def threads():
        return set(map_ahead(lambda _: threading.current_thread(), iter([b""] * 4)))

    assert threading.current_thread() not in threads()
    with time_limit(cpu_s=60):
        assert threads() == {threading.current_thread()}
