"""The demo's study, which PyPI delivers inside the seglearn package."""

import codecs
import hashlib
import io
import pickle
from importlib.metadata import PackageNotFoundError, distribution
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np

from actiserv_core.errors import InputError, MissingExtraError
from actiserv_core.signal.grid import GRAVITY_MS2
from actiserv_core.signal.recording import Recording, Span
from actiserv_readers.study import Entry, Study

NAME = "shoulder"
CREDIT = (
    "Shoulder exercises recorded and labelled by Burns and others (arXiv:1802.01489), "
    "from the seglearn package (BSD-3-Clause)."
)

_FILE = "seglearn/data/watch_dataset.npy"
_SHA256 = "eb122f23cdf06ef6bd6c6c5312958ec5cf9d038e2e6d457b8081662c75a42537"
_RATE_HZ = 50
# The watch reports g with Apple's sign, which is the opposite of Android's.
_TO_PRODUCT_UNITS = np.array([-GRAVITY_MS2] * 3 + [1.0] * 3)
_EXERCISES = {
    "PEN": "pendulum",
    "ABD": "abduction",
    "FEL": "forward elevation",
    "IR": "internal rotation",
    "ER": "external rotation",
    "TRAP": "trapezius extension",
    "ROW": "upright row",
}


def load_study() -> Study:
    """Visit 1 is the first half of each recording, and visit 2 the second."""
    data = _load()
    recordings: dict[Entry, Recording] = {}
    for index, samples in enumerate(data["X"]):
        wearer = f"w{data['subject'][index]:02}"
        span = Span(_EXERCISES[data["y_labels"][data["y"][index]]])
        for visit, half in enumerate(np.array_split(samples * _TO_PRODUCT_UNITS, 2), start=1):
            entry = Entry(f"{wearer}-v{visit}-{index:03}", wearer, visit, (span,))
            recordings[entry] = Recording.from_samples(half, rate_hz=_RATE_HZ)
    return Study(NAME, sorted(recordings, key=attrgetter("file")), recordings.__getitem__)


def _load() -> Any:
    try:
        path = distribution("seglearn").locate_file(_FILE)
    except PackageNotFoundError:
        raise MissingExtraError("The shoulder study", extra="demo") from None
    content = Path(str(path)).read_bytes()
    if hashlib.sha256(content).hexdigest() != _SHA256:
        raise InputError(f"{path} is not the file expected. Install seglearn==1.2.5 again.")
    stream = io.BytesIO(content)
    np.lib.format.read_magic(stream)
    np.lib.format.read_array_header_1_0(stream)
    return _ArraysOnly(stream).load().item()


class _ArraysOnly(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        allowed = {
            ("numpy.core.multiarray", "_reconstruct"): np.empty(0).__reduce__()[0],
            ("numpy", "ndarray"): np.ndarray,
            ("numpy", "dtype"): np.dtype,
            ("_codecs", "encode"): codecs.encode,
        }
        if (module, name) not in allowed:
            raise pickle.UnpicklingError(f"{module}.{name} has no place in a file of arrays")
        return allowed[module, name]
