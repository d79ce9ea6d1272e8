"""HAPT, MotionSense and WISDM, in the layouts that their authors publish."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache, partial

from actiserv_core.signal.recording import Span
from actiserv_readers.containers.files import File
from actiserv_readers.options import Options
from actiserv_readers.studies.catalogue import Catalogue, Entry, Item

# The numbers after these are postural transitions, which stay unlabelled.
_HAPT = dict(enumerate(["walking", "upstairs", "downstairs", "sitting", "standing", "lying"], 1))
_MOTIONSENSE = {
    "dws": "downstairs",
    "ups": "upstairs",
    "wlk": "walking",
    "jog": "running",
    "sit": "sitting",
    "std": "standing",
}
_LAST_LONG_TRIAL = 9
_WISDM = dict(
    zip(
        "ABCDEFGHIJKLMOPQRS",
        "walking running stairs sitting standing typing teeth soup chips pasta drinking sandwich "  # noqa: SIM905
        "kicking catch dribbling writing clapping folding".split(),
        strict=True,
    )
)
_WISDM_HEADERS = {
    "accel": b"time (ns),acceleration x (m/s2),acceleration y (m/s2),acceleration z (m/s2)\n",
    "gyro": b"time (ns),gyroscope x (rad/s),gyroscope y (rad/s),gyroscope z (rad/s)\n",
}


def read_hapt(catalogue: Catalogue) -> Iterator[Item]:
    options = Options(rate_hz=50, units="g", gyro_units="rad/s", sign="android", gravity=True)
    spans: dict[int, list[Span]] = defaultdict(list)
    recordings = list(_matching(catalogue, r"acc_exp(\d+)_user(\d+)\.txt"))
    for labels in catalogue.named("labels.txt")[:1] if recordings else ():
        for row in re.findall(rb"(\d+) +\d+ +(\d+) +(\d+) +(\d+)", labels.whole()):
            experiment, activity, first, last = map(int, row)
            if activity in _HAPT:
                spans[experiment].append(Span(_HAPT[activity], (first - 1) / 50, last / 50))
    visits = Counter[str]()
    for file, match in recordings:
        visits[wearer := f"w{match[2]}"] += 1
        files = [file, *catalogue.named("gyro" + file.name.removeprefix("acc"))[:1]]
        if found := spans[int(match[1])]:
            yield Item(
                Entry(str(file.path), wearer, visits[wearer], tuple(found)), files.copy, options
            )


def read_motionsense(catalogue: Catalogue) -> Iterator[Item]:
    for file, match in _matching(catalogue, rf"({'|'.join(_MOTIONSENSE)})_(\d+)/sub_(\d+)\.csv"):
        # Sibling folders hold the same trials as raw acceleration and as raw rotation.
        if b"userAcceleration" in file.signature:
            visit = 1 if int(match[2]) <= _LAST_LONG_TRIAL else 2
            entry = Entry(
                str(file.path), f"w{int(match[3]):02}", visit, (Span(_MOTIONSENSE[match[1]]),)
            )
            yield Item(entry, [file].copy, Options(rate_hz=50))


def read_wisdm(catalogue: Catalogue, warn: Callable[[str], None]) -> Iterator[Item]:
    found = list(_matching(catalogue, r"data_(\d+)_accel_(phone|watch)\.txt"))
    devices = sorted({match[2] for _, match in found})
    if len(devices) > 1:
        warn(
            f"{catalogue.name} holds a phone and a watch, and one model fits one place on the "
            "body. The watch is read; for the phone, add /raw/phone to the path."
        )
    bouts = lru_cache(maxsize=2)(_wisdm_bouts)

    def tables(files: dict[str, File], letter: str) -> list[File]:
        return [
            File.in_memory(f"{sensor}.csv", _WISDM_HEADERS[sensor] + bouts(file)[letter])
            for sensor, file in files.items()
            if letter in bouts(file)
        ]

    for file, match in found:
        if match[2] != devices[-1]:
            continue
        gyroscopes = catalogue.named(file.name.replace("accel", "gyro"))
        files = dict(zip(_WISDM_HEADERS, [file, *gyroscopes], strict=False))
        for letter in sorted(bouts(file).keys() & _WISDM.keys()):
            entry = Entry(f"{file.path}#{letter}", f"w{match[1]}", 1, (Span(_WISDM[letter]),))
            yield Item(entry, partial(tables, files, letter), Options(sign="android", gravity=True))


def _wisdm_bouts(file: File) -> dict[str, bytes]:
    """A file has all of a wearer's activities, each from another hour and in no order of time."""
    rows: dict[bytes, list[bytes]] = defaultdict(list)
    for letter, row in re.findall(rb"\d+,([A-Z]),([^;\r\n]+)", file.whole()):
        rows[letter].append(row)
    return {letter.decode(): b"\n".join([*found, b""]) for letter, found in rows.items()}


def _matching(catalogue: Catalogue, pattern: str) -> Iterator[tuple[File, re.Match[str]]]:
    ending = re.compile(rf"(?:^|/){pattern}$")
    return ((file, match) for file in catalogue.files if (match := ending.search(str(file.path))))
