"""A small generated file of each format must give back the samples that went into it."""

import numpy as np
import pytest

from actiserv_readers.source import open_path
from rig.exports import RATE_HZ, WRITERS, walk, zipped
from rig.exports.phones import PHYPHOX_DIALECTS, phyphox_zip


@pytest.mark.parametrize("name", WRITERS)
def test_a_format_gives_back_its_samples_times_and_start(name, tmp_path):
    writer = WRITERS[name]
    source = open_path(writer.write(tmp_path, walk()))
    recording = source.read()
    assert (source.format, source.sensors) == (writer.format, writer.sensors)
    np.testing.assert_allclose(recording.time_s, np.arange(len(walk())) / RATE_HZ, atol=1e-4)
    expected = writer.expected(walk())[:, : 6 if writer.sensors == "accel+gyro" else 3]
    np.testing.assert_allclose(recording.samples, expected, atol=writer.error_ms2)
    assert source.wall_clock().text(0) == writer.start


@pytest.mark.parametrize(("delimiter", "decimal"), PHYPHOX_DIALECTS)
def test_every_dialect_of_phyphox_reads_alike_and_without_warning(delimiter, decimal, tmp_path):
    (path := tmp_path / "a.zip").write_bytes(zipped(phyphox_zip(walk(), delimiter, decimal)))
    source = open_path(path)
    np.testing.assert_allclose(source.read().samples, walk(), atol=1e-6)
    assert source.findings.warnings == []
