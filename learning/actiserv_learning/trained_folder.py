"""The folder that `train` writes and `personalize` reads.

base.model          the set of everyone
population/N.model  the sets of fewer wearers
community.npz       a sample of the windows, so that a personal set forgets nothing
"""

import zipfile
import zlib
from pathlib import Path

import numpy as np

from actiserv_core.errors import InputError
from actiserv_core.model.model import Model
from actiserv_core.signal.grid import WINDOW, Profile, axes_of
from actiserv_learning.examples import Examples, features_of, groups_of
from actiserv_learning.growing import Origin
from actiserv_learning.offline import Trained

BASE = "base.model"

_POPULATION = "population"
_COMMUNITY = "community.npz"


def save_trained(trained: Trained, folder: Path) -> None:
    (folder / _POPULATION).mkdir(parents=True, exist_ok=True)
    for stale in (folder / _POPULATION).glob("[0-9]*.model"):
        stale.unlink()
    for number, model in enumerate(trained.population, 1):
        model.save(folder / _POPULATION / f"{number}.model")
    community = trained.community
    np.savez_compressed(
        folder / _COMMUNITY,
        windows=community.windows,
        activity=community.activity,
        wearer=groups_of(community.wearer),
        recording=groups_of(community.recording),
        start_s=community.start_s,
    )
    trained.base.save(folder / BASE)


def files_in(folder: Path) -> list[Path]:
    """What `load_trained` reads."""
    return [folder / n for n in (BASE, _POPULATION, _COMMUNITY)] if folder.is_dir() else [folder]


def load_trained(folder: Path, sensors: Profile) -> Trained:
    """Only the base is required, so a `.model` file will do, or the starter for `sensors`."""
    is_starter = str(folder) == "starter" and not folder.exists()
    if is_starter or folder.is_file():
        base = Model.starter(sensors) if is_starter else Model.load(folder).with_mask(None)
        return Trained(
            base, [], Origin.of(base).corpus if is_starter else Examples.empty(base.sensors)
        )
    if not (folder / BASE).exists():
        raise InputError(
            f"{folder} holds no {BASE}. Make one with: actiserv train STUDY --out {folder}",
            code="missing_model",
        )
    base = Model.load(folder / BASE).with_mask(None)
    others = map(Model.load, sorted((folder / _POPULATION).glob("*.model")))
    population = [m for m in others if (m.sensors, m.family) == (base.sensors, base.family)]
    return Trained(base, population, _community(folder / _COMMUNITY, base.sensors))


def _community(path: Path, sensors: Profile) -> Examples:
    if not path.exists():
        return Examples.empty(sensors)
    damaged = InputError(f"{path} is damaged, or is for another model. Train again, or delete it.")
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            windows, start_s = stored["windows"], stored["start_s"]
            activity, wearer, recording = (
                stored[name].astype(str) for name in ("activity", "wearer", "recording")
            )
    except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
        raise damaged from None
    shapes = {(*c.shape, WINDOW, axes_of(sensors)) for c in (activity, wearer, recording, start_s)}
    if shapes != {windows.shape} or windows.dtype != np.int16:
        raise damaged
    features = features_of(windows, sensors)
    return Examples(sensors, windows, features, activity, wearer, recording, start_s)
