"""Both loaders get the same bytes, and must give the same verdict. FUZZ_ROUNDS makes it longer."""

import os
import struct
import zlib
from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from actiserv import Model, ModelError
from actiserv_core.model.binary import SET_MAGIC, Writer
from actiserv_core.signal.grid import PROFILES, axes_of
from rig.device.models import extremes, masked, random_model, random_parts
from rig.device.reference import assert_same
from rig.device.script import Script

STATUS_OF = {
    "damaged_model": "damaged",
    "unsupported_model": "other version",
    "unknown_family": "other family",
    "wrong_mask": "wrong mask",
}
EDGES = [0, 1, 2, 3, 8, 9, 64, 65, 127, 128, 129, 255, 1024, 1025, 4095, 4096, 32767, 32768, 32769]
EDGES += [1 << 24, (1 << 24) + 1, 1 << 31]


def sealed(block):
    """With the right length and checksum, so that the damage reaches the checks behind them."""
    start = block[:8] + struct.pack("<I", len(block)) + block[12:-4]
    return start + struct.pack("<I", zlib.crc32(start))


def encoded(header, classifier):
    out = Writer()
    out.text(classifier.family)
    header.write(out)
    classifier.write(out)
    return out.seal(SET_MAGIC, classifier.format)


def mutated(block, rng):
    data = bytearray(block)
    for _ in range(rng.choice([1, 1, 1, 2, 5])):
        # Counts and names stand near the start, and a uniform choice would seldom find them.
        at = int(rng.integers(min(len(data), rng.choice([70, len(data)])) + 1))
        size, edge = int(rng.choice([1, 2, 4])), int(rng.choice(EDGES) * rng.choice([1, -1]))
        number = (edge % 256**size).to_bytes(size, "little")
        edits = [(size, number)] * 5 + [(1, rng.bytes(1))] * 3
        edits += [(0, number), (size, b""), (len(data), b"")]
        removed, added = edits[rng.integers(len(edits))]
        data[at : at + removed] = added
    return sealed(bytes(data)) if rng.random() < 0.9 else bytes(data)


def verdict(open_model, data):
    try:
        return "ok", open_model(data)
    except ModelError as error:
        return STATUS_OF[error.code], None


@pytest.fixture
def judge(replay):
    """Count the verdicts. Some of the models that pass are run too, and must agree."""
    counts = extremes(np.random.default_rng(0))[-400:-144]

    def run(files, *, run_every=1):
        script, verdicts = Script(), [verdict(Model.from_bytes, data) for data in files]
        for data, (_, model) in zip(files, verdicts, strict=True):
            script.init(model.sensors if model else "accel").load(data)
        accepted = [model for _, model in verdicts if model][::run_every]
        for model in accepted:
            script.start(model).push(counts[:, : axes_of(model.sensors)])
        given = replay(script)
        for data, (status, _), loaded in zip(files, verdicts, given, strict=False):
            assert loaded.status == status, data.hex()
        for model, pushed in zip(accepted, given[len(files) + 1 :: 2], strict=True):
            assert_same(pushed, model, counts)
        return Counter(status for status, _ in verdicts)

    return run


@pytest.mark.parametrize("seed", range(int(os.environ.get("FUZZ_ROUNDS", 3))))
def test_fuzzed_models_get_the_same_verdict(judge, seed):
    rng, files = np.random.default_rng(seed), []
    for placer in [False, True] * 5:
        model = random_model(rng, PROFILES[seed % 3], dimensions=30, read=0.03, placer=placer)
        model = masked(model, rng)
        files += [mutated(model.set_bytes, rng) for _ in range(120)]
        files += [model.set_bytes + mutated(model.mask_bytes, rng) for _ in range(30)]
    verdicts = judge(files, run_every=3)
    assert set(verdicts) == {"ok", *STATUS_OF.values()}
    assert min(verdicts["ok"], verdicts["damaged"]) > len(files) / 10


def test_fuzzed_masks_get_the_same_verdict(replay):
    rng = np.random.default_rng(0)
    model = masked(random_model(rng, "accel", dimensions=11), rng)
    masks = [mutated(model.mask_bytes, rng) for _ in range(1500)] + [model.mask_bytes * 2]
    script = Script().start(model)
    for mask in masks:
        script.apply_mask(mask)
    expected = [verdict(model.with_mask, mask)[0] for mask in masks]
    assert [loaded.status for loaded in replay(script)[1:]] == expected
    assert set(expected) == {"ok", "damaged", "other version", "wrong mask"}


def test_a_model_cut_anywhere_or_with_any_byte_changed_is_refused(judge):
    rng = np.random.default_rng(0)
    model = masked(
        random_model(rng, "accel", activities=2, clusters=1, read=0.02, placer=True), rng
    )
    data, whole_set = model.to_bytes(), len(model.set_bytes)
    files = [data[:length] for length in range(len(data)) if length != whole_set]
    files += [
        data[:at] + bytes([data[at] ^ 1 << at % 8]) + data[at + 1 :] for at in range(len(data))
    ]
    files += [sealed(data[:length]) for length in range(16, whole_set)]
    assert judge([*files, data + b"\0", data + model.mask_bytes]) == {"damaged": len(files) + 2}


def test_names_must_be_utf8_without_nulls(judge):
    header, classifier = random_parts(np.random.default_rng(0), "accel", read=0)
    data = encoded(replace(header, activities=("####", "b", "c")), classifier)
    leads = b"\x00\x7f\x80\xbf\xc0\xc1\xc2\xdf\xe0\xe1\xed\xef\xf0\xf4\xf5\xf8\xff"
    rest = product(leads, b"a\x80\x8f\x90\x9f\xa0\xbf\xc0", b"\x00a\x80", b"a\xbf\xc2")
    verdicts = judge([sealed(data.replace(b"####", bytes(name))) for name in rest], run_every=50)
    assert min(verdicts["ok"], verdicts["damaged"]) > 30


@pytest.mark.parametrize(
    ("size", "limit"), [("activities", 64), ("modules", 8), ("dimensions", 128), ("clusters", 1024)]
)
def test_one_more_than_a_limit_is_refused(judge, size, limit):
    rng = np.random.default_rng(0)
    for count, status in (limit, "ok"), (limit + 1, "damaged"):
        parts = random_parts(rng, "accel+gyro", **{"activities": 9, size: count})
        assert judge([encoded(*parts)]) == {status: 1}


@pytest.mark.parametrize(
    ("part", "field", "allowed", "refused"),
    [
        ("header", "transitions", [1, 32768], [0, 32769]),
        ("scaling", "gains", [0, 32767], [-1]),
        ("module", "offsets", [-(2**24), 2**24], [-(2**24) - 1, 2**24 + 1]),
        ("module", "rules", [-4095, 4095], [-4096, 4096]),
        ("novelty", "activities", [0, 2], [3]),
        ("novelty", "gains", [0, 32767], [-1]),
    ],
)
def test_the_last_number_of_each_array_is_checked(judge, part, field, allowed, refused):
    header, classifier = random_parts(np.random.default_rng(0), "accel")
    owners = {"header": header, "module": classifier.modules[-1]}
    values = getattr(owners.get(part) or getattr(classifier, part), field)
    for value in allowed + refused:
        values.flat[-1] = value
        assert judge([encoded(header, classifier)]) == {"ok" if value in allowed else "damaged": 1}


def test_a_module_needs_an_activity_and_a_feature(judge):
    header, whole = random_parts(np.random.default_rng(0), "accel", modules=1)
    [module] = whole.modules
    idle = replace(module, rules=module.rules[:1], biases=module.biases[:1])
    blind = replace(module, reads=module.reads & False, projection=module.projection[:, :0])
    files = [encoded(header, replace(whole, modules=each)) for each in [(module, idle), (blind,)]]
    assert judge(files) == {"damaged": 2}


@pytest.mark.parametrize("placer", [False, True])
def test_a_set_has_a_placer_in_format_2_and_in_no_other(judge, placer):
    data = encoded(*random_parts(np.random.default_rng(0), "accel", placer=placer))
    files = [sealed(data[:4] + struct.pack("<I", version) + data[8:]) for version in range(4)]
    assert judge(files) == {"ok": 1, "damaged": 1, "other version": 2}
    assert judge([files[1 + placer]]) == {"ok": 1}
