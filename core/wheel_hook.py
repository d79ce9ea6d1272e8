"""Puts the compiled runtime into the wheel. Without a compiler it is pure, and uses numpy."""

import runpy
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class RuntimeHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        builder = runpy.run_path(str(Path(self.root, "core/actiserv_core/native/build.py")))
        try:
            libraries = [builder["build"](variant) for variant in builder["VARIANTS"]]
        except builder["BuildError"] as error:
            self.app.display_warning(f"ActiServ will run in numpy, which is slower, since {error}")
            return
        # An editable install finds them where they were built.
        if version != "editable":
            platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
            for path in libraries:
                build_data["force_include"][str(path)] = f"actiserv_core/native/{path.name}"
            build_data.update(pure_python=False, tag=f"py3-none-{platform}")
