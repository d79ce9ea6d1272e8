"""The npm package as a user gets it: packed, and installed outside the checkout."""

import json
import os
import subprocess

import pytest

from actiserv_core.files import locked
from rig.needs import ROOT, program

PACKAGE = ROOT / "client_sdk" / "javascript"
TSC = ROOT / "node_modules" / ".bin" / "tsc"


class Project:
    """A folder in which `import "actiserv"` works."""

    def __init__(self, folder):
        self.folder = folder
        npm = program("npm")
        if not TSC.exists():
            pytest.skip("needs `npm ci`")
        (folder / "package.json").write_text('{"type": "module"}')
        # Packing writes into the package's folder.
        with locked(PACKAGE):
            self.run(npm, "pack", PACKAGE, "--no-update-notifier")
        (self.archive,) = folder.glob("actiserv-*.tgz")
        self.run(npm, "install", "--offline", "--no-audit", self.archive)

    def run(self, *command, **environment):
        done = subprocess.run(
            command,
            cwd=self.folder,
            env=os.environ | {name: str(value) for name, value in environment.items()},
            capture_output=True,
            text=True,
            timeout=600,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def node(self, script, given=None, **environment):
        """Run a script that reads `given.json`, and return what it prints."""
        (self.folder / "given.json").write_text(json.dumps(given))
        return self.run(program("node"), script, **environment)
