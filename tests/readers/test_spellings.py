"""A file as people and spreadsheets save it again reads like the clean one."""

import json
import re

import numpy as np
import pytest

from rig.exports import WRITERS, table, walk
from rig.exports.respelling import RESPELLINGS
from rig.exports.writing import LOCAL, clock, elapsed, since_1970

WALK = walk(3)
HEADER = "time,acc_x,acc_y,acc_z"


def assert_alike(found, clean):
    assert found.sensors == clean.sensors
    np.testing.assert_allclose(found.time_s, clean.time_s, atol=1e-5)
    np.testing.assert_allclose(found.samples, clean.samples, atol=1e-5)


@pytest.mark.parametrize("respelling", RESPELLINGS)
def test_a_table_saved_another_way_reads_alike(respelling, read):
    for writer in ("study_table", "sensorlog", "axivity_ax6", "sensor_logger_watch"):
        [(name, text)] = WRITERS[writer].files(WALK).items()
        clean, source = read(text, name)
        found, other = read(RESPELLINGS[respelling](text.replace("\r", "")), name)
        assert_alike(found, clean)
        assert other.format == source.format


@pytest.mark.parametrize(
    "layout",
    [
        "%Y-%m-%dT%H:%M:%S.%L",
        "%Y/%m/%d %H:%M:%S.%L",
        "%d.%m.%Y %H:%M:%S.%L",
        "%m/%d/%Y %H:%M:%S.%L",
        "%d/%m/%y %H:%M:%S.%L",
        "%m/%d/%Y %I:%M:%S.%L %p",
        "%d %B %Y %H:%M:%S.%L",
        '"%b %d, %Y %H:%M:%S.%L"',
        "%a %d %b %Y %H:%M:%S.%L",
        "%Y%m%d %H:%M:%S.%f",
        "%Y-%m-%d_%H-%M-%S_%L",
    ],
)
def test_a_date_reads_alike_in_any_spelling(layout, read):
    recording, source = read(table(HEADER, clock(WALK, layout), WALK[:, :3]))
    np.testing.assert_allclose(recording.time_s, elapsed(WALK), atol=1e-5)
    assert source.wall_clock().text(0) == LOCAL


def test_a_date_that_reads_both_ways_names_the_option_that_settles_it(read):
    text = table(HEADER, clock(WALK, "01/02/2026 %H:%M:%S.%L"), WALK[:, :3])
    guessed, told = read(text)[1], read(text, date_order="mdy")[1]
    assert guessed.wall_clock().text(0).startswith("2026-02-01")
    assert told.wall_clock().text(0).startswith("2026-01-02")
    assert any("--date-order" in warning for warning in guessed.findings.warnings)
    assert not any("--date-order" in warning for warning in told.findings.warnings)


@pytest.mark.parametrize("mark", [".", " ", "\N{NO-BREAK SPACE}", "'"])
def test_thousands_may_be_grouped(mark, read):
    times = [f"{time:,}".replace(",", mark) for time in since_1970(WALK, 10**9)]
    recording, _ = read(table(HEADER, times, WALK[:, :3], delimiter=";", decimal=","))
    np.testing.assert_allclose(recording.time_s, elapsed(WALK), atol=1e-5)


def test_a_unit_may_stand_beside_each_number(read):
    text = table(HEADER, elapsed(WALK), WALK[:, :3])
    assert_alike(read(re.sub(r"(?m)^([\d.]+),", r"\1 s,", text))[0], read(text)[0])


def test_a_sensors_name_may_change_its_case_and_spaces(read):
    [(name, text)] = WRITERS["sensor_logger_json"].files(WALK).items()
    records = json.loads(text)
    records[0]["sensor"], records[1]["sensor"] = "ACCELEROMETER", " Accelerometer "
    assert_alike(read(json.dumps(records).encode("utf-16"), name)[0], read(text, name)[0])
