"""Apple negates all three axes, and values cannot show it unless the pose is known."""

import re

import numpy as np

from actiserv_readers.apps import plain
from actiserv_readers.apps.app import App, Clues
from actiserv_readers.containers.text import decode
from actiserv_readers.findings import Verdict
from actiserv_readers.options import Options
from actiserv_readers.units import squash

# By UIKit's names: the axis that points up or down, and its sign on Android.
_POSES = {
    "faceup": (2, 1),
    "facedown": (2, -1),
    "portrait": (1, 1),
    "portraitupsidedown": (1, -1),
}
_APPLE = re.compile(r"(?<![a-z])(iphone|ipad|ios|watchos|apple ?watch|core ?motion)(?![a-z])", re.I)


def find_sign(app: App, clues: Clues, options: Options, *, adds_gravity: bool) -> Verdict:
    if options.sign:
        return Verdict(options.sign, "as given")
    if by_pose := _by_pose(clues):
        return by_pose
    if callable(app.sign):
        if verdict := app.sign(clues):
            return verdict
    elif app.sign:
        return Verdict(app.sign, f"as {app.title} writes it")
    if clues.in_g and adds_gravity:
        return Verdict("apple", "Apple's devices give gravity on its own in g", True)
    table = clues.table
    if clues.in_g and _APPLE.search(" ".join([table.name, table.layout.declared])):
        return Verdict("apple", "it is in g, and names a device of Apple's", True)
    origin = "what wrote it" if app is plain.TABLE else "whether an iPhone wrote it"
    return Verdict("android", f"the file does not say {origin}", True)


def _by_pose(clues: Clues) -> Verdict | None:
    table = clues.table
    for column in range(len(table.layout.names)):
        if any(squash(cell) in _POSES for cell in table.layout.cells(column)):
            cells = table.head((), [column])[column].to_pylist()[:2000]
            poses = enumerate(_POSES.get(squash(decode(cell or b""))) for cell in cells)
            votes = [np.sign(clues.head[pose[0], row]) * pose[1] for row, pose in poses if pose]
            if abs(total := np.nansum(votes)) > 0.6 * len(votes):
                reason = f"by the pose in {table.title(column)}"
                return Verdict("android" if total > 0 else "apple", reason)
    return None
