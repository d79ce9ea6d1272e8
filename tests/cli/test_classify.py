import csv
import io
import tracemalloc

import numpy as np
import pytest
from rich.console import Console

from actiserv import Model, Recognizer
from rig.commands import command
from rig.exports import SECRETS, WRITERS, table, walk
from rig.motion import motion

DAY = np.concatenate([motion("sitting", 20), motion("running", 20)]).round(4)
TIME_S = np.arange(len(DAY)) / 50


@pytest.fixture
def written(tmp_path):
    def written(samples=DAY, time_s=TIME_S):
        header = "time_s,ax,ay,az,gx,gy,gz"[: 6 + 3 * samples.shape[1]]
        (path := tmp_path / "day.csv").write_text(table(header, time_s, samples))
        return path

    return written


def test_the_windows_are_the_sdks_and_the_segments_cover_them(written):
    day = command("classify", written(), "--json").json()
    results = Recognizer().push(DAY, rate_hz=50)
    assert [(window["start_s"], window["live"]) for window in day["windows"]] == [
        (pytest.approx(result.start_s), result.activity) for result in results
    ]
    assert day["windows"][0].keys() == {
        *("start_s", "window", "live", "smoothed", "context", "reliability", "unknown")
    }
    first, *_, last = day["segments"]
    assert (first["start_s"], last["end_s"]) == (0, pytest.approx(results[-1].start_s + 2.56))
    assert first["end_s"] == pytest.approx(20, abs=2.56)


def test_the_summary_tells_minutes_gaps_clipping_and_the_model(written):
    clipped = np.clip(DAY * [1, 1.5, 1, 1, 1, 1], -19.6, 19.6)
    outcome = command("classify", written(clipped, TIME_S + 90 * (TIME_S >= 20)))
    facts = dict(line.split(None, 1) for line in outcome.out.splitlines() if line)
    assert facts["activity"].split() == ["minutes", "share", "bouts", "longest"]
    assert facts["gaps"] == "1 (1 min 30 s)"
    assert facts["unknown"].endswith("of 28 windows")
    assert "samples" in facts["clipping"]
    assert Model.starter("accel+gyro").name in facts["model"]
    assert "end of the accelerometer's range" in outcome.err


def test_the_tables_keep_the_clock_across_a_gap_and_name_the_model(written, tmp_path):
    path = written(time_s=1_774_745_970 + TIME_S + 60 * (TIME_S >= 20))  # Summer time begins.
    (own := tmp_path / "own.model").write_bytes((model := Model.starter("accel")).to_bytes())
    windows = tmp_path / "windows.csv"
    options = "--model", own, "--timezone", "Europe/Berlin", "--windows", windows, "--segments", "-"
    segments = [*csv.DictReader(io.StringIO(command("classify", path, *options).out))]
    rows = [*csv.DictReader(windows.read_text().splitlines())]
    assert segments[0]["start_time"] == rows[0]["start_time"] == "2026-03-29T01:59:30.000+01:00"
    assert (rows[14]["start_s"], rows[14]["start_time"]) == (
        "80.0",
        "2026-03-29T03:00:50.000+02:00",
    )
    assert {row["model"] for row in rows + segments} == {model.name}


def test_without_gravity_a_posture_is_still(written):
    still = DAY[:500, :3] - DAY[:500, :3].mean(axis=0)
    day = command("classify", written(still, TIME_S[:500]), "--json").json()
    assert [segment["activity"] for segment in day["segments"]] == ["still"]
    assert any("Without gravity" in warning for warning in day["warnings"])


@pytest.mark.parametrize("writer", ["sensor_logger_json", "sensorlog", "geneactiv"])
def test_no_output_holds_a_place_an_id_or_a_birth_date(writer, tmp_path):
    path = WRITERS[writer].write(tmp_path, walk())
    outputs = command("inspect", path, "--json"), command("classify", path, "--report", "-")
    assert [outcome.status for outcome in outputs] == [0, 0]
    assert [secret for secret in SECRETS if secret in str(outputs)] == []


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--rate", 9], "needs 10 Hz"),
        (["--rate", 1000], "too short"),
        (["--rate", "nan"], "impossible"),
        (["--timezone", "Middle/Earth"], "no time zone"),
        (["--gravity", "no", "--sensors", "accel"], "without gravity"),
        (["--model", "{}"], "model"),
        (["--report", "{}"], "overwrite"),
        (["--segments", "-", "--json"], "overwrite"),
        (["--windows", "{}/no/such.csv"], "does not exist"),
    ],
)
def test_a_refusal_is_one_line_that_names_the_cause(options, cause, written):
    path = written()
    options = [str(option).format(path) for option in options]
    assert cause in command("classify", path, *options).refusal()


def test_inspect_gives_each_conclusion_with_its_reason(written):
    path = written(DAY[:, :3] / 9.80665)
    found = command("inspect", path, "--json").json()
    [unit] = [one for one in found["findings"] if one["topic"] == "acceleration unit"]
    assert unit["conclusion"] == "g"
    assert unit["reason"] in found["warnings"][0]
    assert "50.0 Hz" in command("inspect", path).out
    assert "does not exist" in command("inspect", path.with_name("none.csv")).refusal()


def test_a_terminal_is_shown_progress(written, monkeypatch):
    terminal = Console(file=io.StringIO(), force_terminal=True, force_interactive=True)
    monkeypatch.setattr("actiserv_cli.output.console.err", terminal)
    command("classify", written(), "--json").json()
    assert "Classifying day.csv" in terminal.file.getvalue()


def test_answers_that_wait_on_disk_are_the_same(written, monkeypatch):
    in_memory = command("classify", written(), "--json").json()
    monkeypatch.setattr("actiserv_core.spool._MOST_HELD_BYTES", 1)
    assert command("classify", written(), "--json").json() == in_memory


def test_memory_does_not_follow_the_length(written, monkeypatch):
    monkeypatch.setattr("actiserv_readers.containers.files._BLOCK_BYTES", 1 << 20)
    monkeypatch.setattr("actiserv_cli.day.trace._MOST_BINS", 1000)
    path, peaks_bytes = written(), []
    rows = table("", DAY).encode()
    for repeats in (100, 400):
        path.write_bytes(b"ax,ay,az,gx,gy,gz\n" + rows * repeats)
        tracemalloc.start()
        try:
            assert command("classify", path, "--rate", 1000).status == 0
            peaks_bytes.append(tracemalloc.get_traced_memory()[1])
        finally:
            tracemalloc.stop()
    assert peaks_bytes[1] - peaks_bytes[0] < 300 * DAY.nbytes / 10
