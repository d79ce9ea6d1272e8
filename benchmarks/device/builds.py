import tempfile
from pathlib import Path

from actiserv import Model
from actiserv_cli.export.folder import export
from rig.device.targets import Build, Target


def build(model: Model, target: Target, scratch: str) -> Build:
    folder = Path(tempfile.mkdtemp(dir=scratch))
    export(model, folder / "export")
    return target.build(folder / "export", folder)
