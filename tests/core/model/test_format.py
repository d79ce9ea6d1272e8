import struct
import zlib
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from actiserv import Model, ModelError, Recognizer
from rig.motion import motion


def masked(seed=0):
    starter = Model.starter("accel")
    bits = np.random.default_rng(seed).random(starter.classifier.mask_shape) > 0.2
    return replace(starter, mask_bits=bits)


def resealed(block):
    return block[:-4] + struct.pack("<I", zlib.crc32(block[:-4]))


def test_a_masked_model_survives_a_round_trip_through_a_file(tmp_path):
    masked().save(tmp_path / "own.model")
    loaded = Model.load(tmp_path / "own.model")
    assert (loaded.name, loaded.to_bytes()) == (masked().name, masked().to_bytes())
    np.testing.assert_array_equal(loaded.mask_bits, masked().mask_bits)
    assert loaded.with_mask(None).name == Model.starter("accel").name


@given(st.floats(0, 1, exclude_max=True), st.integers(0, 7))
def test_any_flipped_bit_is_noticed(place, bit):
    data = bytearray(masked().to_bytes())
    data[int(place * len(data))] ^= 1 << bit
    with pytest.raises(ModelError):
        Model.from_bytes(data)


@given(st.floats(0, 1, exclude_max=True))
def test_a_set_cut_short_is_refused(share):
    data = masked().set_bytes
    with pytest.raises(ModelError):
        Model.from_bytes(data[: int(share * len(data))])


@given(st.dictionaries(st.integers(12, 300), st.integers(0, 255), min_size=1, max_size=3))
def test_wrong_fields_under_a_right_checksum_are_refused_or_run(changes):
    data = bytearray(masked().set_bytes)
    for place, value in changes.items():
        data[place] = value
    with suppress(ModelError):
        model = Model.from_bytes(resealed(bytes(data)))
        if model.sensors == "accel":
            assert len(Recognizer(model).push(motion("running", 4), rate_hz=50)) == 2


def test_a_later_format_asks_for_an_upgrade():
    data = masked().set_bytes
    with pytest.raises(ModelError, match=r"format version 3.*Upgrade"):
        Model.from_bytes(resealed(data[:4] + struct.pack("<I", 3) + data[8:]))


def test_errors_name_the_file(tmp_path):
    (tmp_path / "walk.csv").write_text("time_s,ax,ay,az\n")
    with pytest.raises(ModelError, match=r"walk\.csv: This is not an ActiServ model"):
        Model.load(tmp_path / "walk.csv")
    with pytest.raises(ModelError, match=r"Cannot open the model .*absent"):
        Model.load(tmp_path / "absent")


def test_a_mask_follows_its_set_into_the_earlier_format():
    earlier = Model.from_bytes(masked().in_format(1).to_bytes())
    assert earlier.set_bytes[4] == earlier.format == 1
    np.testing.assert_array_equal(earlier.mask_bits, masked().mask_bits)
    assert earlier.in_format(2).to_bytes() == earlier.to_bytes()
