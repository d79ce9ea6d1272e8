from datetime import datetime, timedelta
from functools import cache
from itertools import pairwise

import numpy as np
import pyarrow as pa
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from actiserv import InputError
from actiserv_readers.findings import Findings
from actiserv_readers.study import read_study
from actiserv_readers.survey import Survey
from actiserv_readers.timing.align import Follower
from actiserv_readers.timing.batches import sort_batches
from actiserv_readers.timing.blocks import Block
from actiserv_readers.timing.cadence import Cadence, drop_repeats, spread_bunches
from actiserv_readers.timing.continuity import drop_strays, undo_restarts
from actiserv_readers.timing.dates import parse_column
from rig.exports import WRITERS, table, walk
from rig.exports.writing import G

# Each example writes over the one before.
ON_FILES = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
ODD = [b"", b",", b";", b'"', b"\n", b"\r", b"\0", b"\xff", b"-", b":", b"e999", b"nan", b"[", b"{"]
EDITS = st.lists(
    st.tuples(
        st.one_of(st.floats(0, 0.05), st.floats(0, 1)),
        st.sampled_from([0, 1, 7, 60, 10**6]),
        st.one_of(st.sampled_from(ODD), st.binary(max_size=4)),
    ),
    min_size=1,
    max_size=5,
)
CUTS = st.lists(st.integers(0, 300), max_size=8)


@cache
def files():
    """Workbooks start a process each, and have a test of their own."""
    found = (next(iter(writer.files(walk(4)).items())) for writer in WRITERS.values())
    return [
        (name.split("/")[-1], content.encode() if isinstance(content, str) else content)
        for name, content in found
        if not name.endswith(".xlsx")
    ]


def edited(content, edits):
    for place, removed, added in edits:
        start = int(place * len(content))
        content = content[:start] + added + content[start + removed :]
    return content


@settings(ON_FILES, max_examples=200)
@given(st.integers(0, 99), EDITS)
def test_a_damaged_file_gives_a_sound_recording_or_a_refusal(read, number, edits):
    name, content = files()[number % len(files())]
    try:
        recording, source = read(edited(content, edits), name)
    except InputError as error:
        refusal = str(error)
        assert name in refusal
        return
    assert np.isfinite(recording.samples).all()
    assert recording.time_s[0] == 0
    assert (np.diff(recording.time_s) >= 0).all()
    assert source.wall_clock().at(recording.time_s[-1]) >= source.wall_clock().at(0)
    (survey := Survey()).add(recording)
    assert survey.samples == len(recording)


@settings(ON_FILES, max_examples=100)
@given(EDITS)
def test_damaged_labels_give_sound_spans_or_a_refusal(tmp_path, edits):
    labels = (
        b"file,wearer,visit,activity,start_s,end_s\na.csv,w,1,walking,0,2\na.csv,w,1,b,2,1:30\n"
    )
    (tmp_path / "a.csv").touch()
    (tmp_path / "labels.csv").write_bytes(edited(labels, edits))
    try:
        [entry] = read_study(tmp_path, warn=lambda _: None).entries
    except InputError:
        return
    assert all(span.activity and 0 <= span.start_s < span.end_s for span in entry.spans)


@ON_FILES
@given(
    order=st.permutations(range(7)),
    dialect=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|.", " ."]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    unit=st.sampled_from([("m/s²", 1), ("g", G), ("mg", G / 1000)]),
    rate_hz=st.floats(10, 1000),
)
def test_any_plain_table_gives_back_what_was_written(
    read, order, dialect, end, encoding, unit, rate_hz
):
    samples = walk(2)
    names = ["t(s)", *(f"acc{x}({unit[0]})" for x in "XYZ"), *(f"gyr{x}(°/s)" for x in "XYZ")]
    time_s = np.arange(len(samples)) / rate_hz
    values = np.c_[time_s, samples[:, :3] / unit[1], np.degrees(samples[:, 3:])]
    header = ",".join(names[column] for column in order)
    text = table(header, values[:, order], delimiter=dialect[0], decimal=dialect[1], end=end)
    recording, _ = read(text.encode(encoding))
    np.testing.assert_allclose(recording.time_s, time_s, atol=2e-5)
    np.testing.assert_allclose(recording.samples, samples, atol=1e-3)


def in_blocks(whole, cuts):
    return (whole[start:stop] for start, stop in pairwise([0, *sorted(cuts), len(whole)]))


@settings(max_examples=100)
@given(st.integers(0, 2**32), CUTS, st.booleans(), st.booleans())
def test_mending_does_not_depend_on_where_blocks_end(seed, cuts, repeats, bunches):
    rng = np.random.default_rng(seed)
    steps_s = rng.choice([0.1, 0.0, -0.15, 30, -40], 300, p=[0.86, 0.1, 0.03, 0.005, 0.005])
    time_s = steps_s.cumsum()
    time_s[rng.choice(np.arange(5, 295, 5), 2)] = 1e6, np.nan
    whole = Block(time_s, rng.normal(size=(3, 150)).repeat(2, axis=1))
    cadence = Cadence(0.1, repeats, 0.03 * bunches, 0.1 * bunches)

    def mended(blocks):
        findings = Findings()
        blocks = drop_strays(blocks, findings)
        ordered = sort_batches(blocks, findings, step_s=0.1, dated=False, on_clash=lambda: None)
        ordered = undo_restarts(ordered, findings, 0)
        blocks = spread_bunches(drop_repeats(ordered, cadence, findings), cadence, findings)
        return np.concatenate([np.r_[[block.time_s], block.values] for block in blocks], axis=1)

    at_once = mended([whole])
    assert (np.diff(at_once[0]) >= 0).all()
    np.testing.assert_allclose(mended(in_blocks(whole, cuts)), at_once, atol=1e-6)


@given(st.integers(0, 2**32), CUTS, CUTS, st.booleans())
def test_a_follower_interpolates_alike_in_any_blocks(seed, own_cuts, asked_cuts, same_clock):
    rng = np.random.default_rng(seed)
    own = Block(rng.uniform(0.01, 0.1, 301).cumsum(), rng.normal(size=(3, 301)))
    asked = Block(np.sort(rng.uniform(*own.time_s[[0, -1]], 301)), own.values)
    if same_clock:
        asked, asked_cuts = own, own_cuts
    follower = Follower(filter(None, in_blocks(own, own_cuts)))
    found = [follower.at(block.time_s) for block in in_blocks(asked, asked_cuts) if block]
    expected = [np.interp(asked.time_s, own.time_s, axis) for axis in own.values]
    np.testing.assert_allclose(np.concatenate(found, axis=1), expected, atol=1e-9)


@given(
    st.datetimes(datetime(2000, 1, 1), datetime(2099, 1, 1)),
    st.floats(0.001, 5000),
    st.sampled_from(["%Y-%m-%dT%H:%M:%S.%f", "%d.%m.%Y %H:%M:%S,%f", "%d %B %Y %I:%M:%S.%f %p"]),
)
def test_a_column_of_dates_agrees_with_the_standard_library(start, step_s, layout):
    moments = [start + timedelta(seconds=row * step_s) for row in range(60)]
    local_s, _ = parse_column(pa.array([at.strftime(layout).encode() for at in moments]), "dmy")
    expected_s = [(at - datetime(1970, 1, 1)).total_seconds() for at in moments]
    np.testing.assert_allclose(local_s, expected_s, rtol=0, atol=1e-5)
