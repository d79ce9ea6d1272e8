"""Read a day and a week from each logger at 100 Hz: `python -m benchmarks.loggers`.

Ten minutes of generated motion are written again and again, so this measures cost alone.
"""

import re
import zipfile
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import numpy as np

from benchmarks.long_files import RATE_HZ, measure
from rig.exports import binary
from rig.exports.writing import G
from rig.motion import motion

_BOUT_S = 600
_BOUT = motion("walking", _BOUT_S, rate_hz=RATE_HZ)


def _cwa(bouts: int) -> Iterator[bytes]:
    content = binary.cwa(_BOUT, "packed", rate_hz=RATE_HZ)
    yield content[:1024]
    packets = np.frombuffer(content, np.uint8)[1024:].reshape(-1, 512).copy()
    stamps, words = packets[:, 14:18].view("<u4")[:, 0], packets.view("<u2")
    within_bout = stamps - binary.cwa_time(binary.CLOCK_START)
    for bout in range(bouts):
        stamps[:] = within_bout + binary.cwa_time(binary.CLOCK_START + timedelta(0, bout * _BOUT_S))
        words[:, -1] -= words.sum(axis=1, dtype=np.uint16)
        yield packets.tobytes()


def _bin(bouts: int) -> Iterator[bytes]:
    header, mark, pages = binary.geneactiv_bin(_BOUT, RATE_HZ).partition(b"Recorded Data")
    yield header
    for bout in range(bouts):
        at = binary.CLOCK_START + timedelta(seconds=bout * _BOUT_S)
        yield re.sub(rb"(?<=Page Time:).{15}", f"{at:%F %R}"[:15].encode(), mark + pages)


def _log(bouts: int) -> Iterator[bytes]:
    seconds = np.rint(_BOUT[:, :3] / G * 256).astype("<i2").reshape(_BOUT_S, -1)
    content = b"".join(binary.gt3x_record(26, 0, second.tobytes()) for second in seconds)
    records = np.frombuffer(content, np.uint8).reshape(_BOUT_S, -1).copy()
    for bout in range(bouts):
        records[:, 2:6].view("<u4")[:, 0] = (
            binary.CLOCK_START_S + bout * _BOUT_S + np.arange(_BOUT_S)
        )
        records[:, -1] = ~np.bitwise_xor.reduce(records[:, :-1], axis=1)
        yield records.tobytes()


def write(path: Path, days: int) -> Path:
    bouts = days * 86_400 // _BOUT_S
    if path.suffix != ".gt3x":
        with path.open("wb") as stream:
            stream.writelines({".cwa": _cwa, ".bin": _bin}[path.suffix](bouts))
        return path
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("info.txt", f"Sample Rate: {RATE_HZ}\nAcceleration Scale: 256")
        with archive.open("log.bin", "w") as stream:
            stream.writelines(_log(bouts))
    return path


def stream(path: Path) -> None:
    from actiserv_readers.source import open_path

    source = open_path(path)
    if sum(map(len, source.chunks())) % (86_400 * RATE_HZ) or source.findings.warnings:
        raise click.ClickException(f"Samples were lost: {source.findings.warnings}")


@click.command(help=__doc__)
def main() -> None:
    with TemporaryDirectory() as folder:
        for suffix in (".cwa", ".bin", ".gt3x"):
            path = Path(folder, f"wrist{suffix}")
            day, week = (measure(stream, write(path, days)) for days in (1, 7))
            path.unlink()
            click.echo(
                f"{suffix:5}  a day: {day.cpu_s:4.1f} s of CPU, {day.megabytes:3.0f} MB   "
                f"a week: {week.cpu_s:4.1f} s, {week.megabytes:3.0f} MB"
            )


if __name__ == "__main__":
    main()
