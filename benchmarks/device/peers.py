"""The usual Python pipeline, and forests compiled by emlearn."""

import ctypes
import tempfile
import time
import warnings
from pathlib import Path

import emlearn
import numpy as np
import tsfel
from sklearn.ensemble import RandomForestClassifier

from actiserv_core.arrays import Floats, Ints
from actiserv_core.signal.grid import RATE_HZ
from rig.device.targets import FAST, run

_DEFAULT_FEATURES = tsfel.get_features_by_domain()
_LOOP = """
#include "forest.h"
void predict(const int16_t *features, int width, int count, int32_t *answers) {
    for (int row = 0; row < count; row++) {
        answers[row] = forest_predict(features + row * width, width);
    }
}
"""


def tsfel_features(samples: Floats) -> Floats:
    """Of one window (128, axes)."""
    with warnings.catch_warnings(action="ignore"):
        table = tsfel.time_series_features_extractor(
            _DEFAULT_FEATURES, samples, fs=RATE_HZ, verbose=0
        )
    return np.nan_to_num(table.to_numpy(np.float32)[0])


def fit_forest(features: Floats, labels: Ints, *, trees: int) -> RandomForestClassifier:
    return RandomForestClassifier(trees, random_state=0).fit(features, labels)


class CompiledForest:
    """emlearn's quickest form, in which each tree is nested `if` statements."""

    def __init__(self, forest: RandomForestClassifier, scratch: str) -> None:
        folder = Path(tempfile.mkdtemp(dir=scratch))
        converted = emlearn.convert(forest, method="inline", dtype="int16_t")
        converted.save(name="forest", file=str(folder / "forest.h"), include_proba=False)
        (folder / "loop.c").write_text(_LOOP)
        gcc = ["gcc", "-w", "-I", emlearn.includedir, "loop.c"]
        run(*gcc, *FAST.flags, "-shared", "-fPIC", "-o", "forest.so", cwd=folder)
        self._predict = ctypes.CDLL(str(folder / "forest.so")).predict

    def __call__(self, features: Ints) -> tuple[Ints, float]:
        """The answers for these rows, and the seconds that they took together."""
        rows, answers = np.array(features, np.int16), np.empty(len(features), np.int32)
        arguments = rows.ctypes, rows.shape[1], len(rows), answers.ctypes
        start = time.process_time()
        self._predict(*arguments)
        return answers, time.process_time() - start
