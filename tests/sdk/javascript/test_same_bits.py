import hashlib
import json
import shutil
from base64 import b64decode
from collections import defaultdict
from datetime import datetime
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from actiserv import Client, Model, Recognizer, UnreachableError
from actiserv_core.wire.signal import unpack_signal
from actiserv_readers.study import read_study
from rig.device.models import masked
from rig.needs import ROOT, shared
from rig.network import Network
from rig.pockets import real
from rig.postures import walk_stand_sit

CUTS = [[1], [64], [10**9], [3, 0, 211, 1, 50, 17, 1024, 2]]


@cache
def pieces(name):
    """Half a minute from each of eight recordings, spread over a study."""
    study = read_study(shared(f"studies/{name}.zip"), warn=print)
    recordings = map(study.load, study.entries[:: len(study.entries) // 8][:8])
    return [one[len(one) // 3 :][: round(30 * one.rate_hz)] for one in recordings]


def at_times(recording, time_s):
    since_s = recording.time_s - recording.time_s[0]
    return np.column_stack([np.interp(time_s, since_s, axis) for axis in recording.samples.T])


def sampled(name, rate_hz):
    time_s = np.arange(30 * rate_hz) / rate_hz
    return np.vstack([at_times(piece, time_s) for piece in pieces(name)])


def python_results(model, parts, min_reliability):
    recognizer, results = Recognizer(model, min_reliability=min_reliability), []
    for part in parts:
        if "use" in part:
            recognizer.use(part["use"])
        timing = {"rate_hz": part.get("rateHz"), "time_s": part.get("timeS")}
        results += recognizer.push(part["samples"], **timing)
    return [
        {
            "startS": result.start_s,
            "activity": result.activity,
            "windowActivity": result.window_activity,
            "context": result.context,
            "reliability": result.reliability,
            "unknown": result.unknown,
            "steps": result.steps,
            "model": result.model,
            "window": hashlib.sha256(result.samples.tobytes()).hexdigest(),
        }
        for result in results
    ]


def assert_same(project, *streams, min_reliability=0.0):
    """Each stream is a model and its parts. Returns Python's results."""

    def plain(value):
        if not isinstance(value, Model):
            return value.tolist()
        value.save(project.folder / value.name)
        return value.name

    sent = [
        {"model": one, "parts": rest, "minReliability": min_reliability} for one, *rest in streams
    ]
    given = {"cuts": CUTS, "streams": json.loads(json.dumps(sent, default=plain))}
    every = []
    for (model, *parts), cuts in zip(
        streams, json.loads(project.node("replay.js", given)), strict=True
    ):
        expected = python_results(model, parts, min_reliability)
        assert len(expected) > 20
        for results in cuts:
            assert results == expected
        every += expected
    return every


@pytest.mark.parametrize("rate_hz", [20, 50, 52, 104])
def test_javascript_equals_python_on_the_studies_however_the_stream_is_cut(project, rate_hz):
    streams = [
        (Model.starter(), {"samples": sampled(name, rate_hz), "rateHz": rate_hz})
        for name in ("hapt", "motionsense", "wisdm-watch")
    ]
    results = assert_same(project, *streams)
    assert len({result["activity"] for result in results}) >= 3
    assert sum(result["steps"] for result in results) > 100


def test_so_it_does_on_postures_which_outlast_a_change_of_model(project):
    first, rest = np.split(walk_stand_sit(), [2000])
    later = {"use": Model.starter("accel"), "samples": rest, "rateHz": 50}
    results = assert_same(project, (Model.starter(), {"samples": first, "rateHz": 50}, later))
    assert results[-1]["activity"] == "sitting"


def test_so_it_does_with_jitter_gaps_repeated_times_and_a_clock_since_1970(project):
    rng, streams = np.random.default_rng(0), []
    for rate_hz, piece in zip((12.5, 60, 104, 416), pieces("motionsense")[::2], strict=True):
        steps_s = rng.uniform(0.5, 1.5, round(40 * rate_hz)) / rate_hz
        steps_s[rng.integers(len(steps_s), size=20)] = 0
        steps_s[[len(steps_s) // 3, len(steps_s) // 2]] = 0.9, 1.1
        time_s = np.cumsum(steps_s)
        part = {"samples": at_times(piece, time_s % 30), "timeS": 1.78e9 + time_s}
        streams.append((Model.starter(), part))
    assert_same(project, *streams)


def test_so_it_does_for_every_profile_and_as_the_rate_and_the_model_change(project):
    samples, rng = sampled("motionsense", 50), np.random.default_rng(0)
    steady = samples[:, :3].reshape(-1, 100, 3).mean(axis=1).repeat(100, axis=0)
    shocks = samples.copy()
    # Past saturation, and on the halves where rounding rules differ.
    shocks[500::97] *= 40
    shocks[3000:] = np.round(shocks[3000:] * 2048) / 2048
    assert_same(
        project,
        (Model.starter("accel"), {"samples": samples[:, :3], "rateHz": 50}),
        (Model.starter("linear"), {"samples": samples[:, :3] - steady, "rateHz": 50}),
        (Model.starter(), {"samples": shocks, "rateHz": 50}),
        (
            Model.starter("accel"),
            {"samples": samples[:1000], "rateHz": 50},
            {"samples": samples[1000:2000], "rateHz": 51.3, "use": Model.starter()},
            {"samples": samples[2000:5000], "rateHz": 104},
            {"samples": samples[5000:6000], "timeS": 70 + np.arange(1000) / 48},
            {
                "samples": samples[6000:],
                "rateHz": 50,
                "use": masked(Model.starter(), rng, kept=0.9),
            },
        ),
    )


def test_the_steps_of_results_that_are_left_out_go_to_the_next(project):
    stream = (Model.starter(), {"samples": sampled("motionsense", 50), "rateHz": 50})
    every = python_results(stream[0], stream[1:], 0.0)
    middle = float(np.median([result["reliability"] for result in every]))
    assert len(assert_same(project, stream, min_reliability=middle)) < len(every)


def outbox_of(home):
    """By kind, with each signal unpacked, and timelines as one list of windows."""
    found = defaultdict(list)
    for path in sorted(home.glob("wearers/*/outbox/*.record")):
        record = json.loads(path.read_text().partition("\n")[2])
        body = record["body"]
        if "signal" in body:
            signal = unpack_signal(b64decode(body["signal"]["packed"]))
            body["signal"] = signal.time_s.tolist(), signal.samples.tolist(), signal.gravity
        if "started_at" in body:
            start = datetime.fromisoformat(body["started_at"])
            body["started_at"] = start, start.utcoffset()
        if record["kind"] == "timelines":
            start_ms, windows = body.pop("start_ms"), body.pop("windows")
            found["timelines"] += [(body, start_ms + at_ms, *rest) for at_ms, *rest in windows]
        else:
            found[record["kind"]].append(body)
    return found


def test_both_clients_share_and_correct_with_the_same_records(project, tmp_path):
    """In a home from 0.1.0, across a gap and the end of summer time west of Greenwich."""
    shutil.unpack_archive(ROOT / "tests/releases/0.1.0/stored.zip", tmp_path)
    ours, theirs = tmp_path / "home", shutil.copytree(tmp_path / "home", tmp_path / "theirs")
    samples = np.vstack([real("w05", name, 40) for name in ("walking", "sitting", "running")])
    time_s = np.arange(len(samples)) / 50 + 5 * (np.arange(len(samples)) >= 4500)
    start = datetime(2026, 11, 1, 1, 59, tzinfo=ZoneInfo("America/St_Johns"))
    given = {"home": str(theirs), "samples": samples.tolist(), "timeS": time_s.tolist()}
    given |= {"startedAt": start.isoformat(), "corrected": [0, 3, 20, -1]}
    project.node("share.js", given, TZ="America/St_Johns")

    network = Network(None)
    network.go_down()
    client = Client(ours, transport=network)
    sharing = {"share_timeline": True, "share_wear": True, "started_at": start}
    results = client.recognizer(min_reliability=0.6, **sharing).push(samples, time_s=time_s)
    for place in given["corrected"]:
        client.correct(results[place], "Rowing ")
    client.record("rowing", samples, time_s=time_s)
    with pytest.raises(UnreachableError):
        client.sync()

    expected, found = outbox_of(ours), outbox_of(theirs)
    assert {"timelines", "wear", "corrections", "recordings"} <= expected.keys()
    for kind, records in expected.items():
        assert found[kind] == records, kind
