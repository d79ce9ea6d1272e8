"""A sample of the starter's pool, which ships so that sets grown from it forget nothing."""

from functools import cache
from pathlib import Path

import numpy as np

from actiserv_core.signal.grid import Profile
from actiserv_learning.examples import Examples
from actiserv_learning.starter.pool import Pool

_PATH = Path(__file__).with_name("sample.npz")
_WINDOWS = 2400


@cache
def corpus_sample(sensors: Profile) -> Examples:
    """Varied windows with model-made labels. Each wearer's name is "source/placement"."""
    with np.load(_PATH, allow_pickle=False) as stored:
        columns = dict(stored)
    planes = np.ascontiguousarray(columns.pop("planes").transpose(2, 3, 1, 0))
    windows = planes.view("<i2")[..., 0].cumsum(axis=1, dtype=np.int16)
    return Pool(windows=windows, **columns).examples(sensors)


def save_sample(pool: Pool, rng: np.random.Generator) -> None:
    """As differences, with their low and high bytes apart, it packs to half the size."""
    sample = pool.take(np.sort(rng.choice(len(pool.windows), _WINDOWS, replace=False)))
    columns = dict(vars(sample))
    steps = np.diff(columns.pop("windows"), axis=1, prepend=0).astype("<i2")
    planes = np.ascontiguousarray(steps[..., None].view(np.uint8).transpose(3, 2, 0, 1))
    np.savez_compressed(_PATH, planes=planes, **columns)
