"""The machines for which an export is built."""

import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent
STRICT = ("-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror")
NO_FLOATS = "-mgeneral-regs-only"


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, encoding="utf-8", **options)
    if done.returncode or done.stderr:
        raise RuntimeError(f"{command[0]} exited with {done.returncode}:\n{done.stderr}")
    return done.stdout


@dataclass(frozen=True)
class Target:
    """`board` is QEMU's name for a machine with this processor; without one it is the host."""

    flags: tuple[str, ...]
    board: str | None = None

    @property
    def programs(self):
        return [self._tool("gcc"), self._tool("size"), *(["qemu-system-arm"] if self.board else [])]

    def build(self, export, folder):
        """Compile the export's sources, each alone, and link them with replay.c."""
        run(self._tool("gcc"), *STRICT, *self.flags, "-c", *export.glob("*.c"), cwd=folder)
        rig = [HERE / "board.c", "-T", HERE / "board.ld"] if self.board else [HERE / "host.c"]
        rig += ["-nostartfiles", "--specs=nano.specs", "--specs=rdimon.specs"] if self.board else []
        sources = [HERE / "replay.c", *sorted(folder.glob("*.o"))]
        run(self._tool("gcc"), *self.flags, "-I", export, *sources, *rig, "-o", folder / "replay")
        return Build(self, folder)

    def _tool(self, name):
        return f"arm-none-eabi-{name}" if self.board else name


@dataclass(frozen=True)
class Build:
    target: Target
    folder: Path

    def replay(self, script):
        with tempfile.TemporaryDirectory() as scratch:
            (Path(scratch) / "script").write_bytes(bytes(script))
            command = [*self._emulator(), self.folder / "replay"]
            run(*command, cwd=scratch, stdin=subprocess.DEVNULL, timeout=600)
            return script.parse((Path(scratch) / "answers").read_bytes())

    def sections(self):
        """Bytes of flash and of static RAM. On a board they include what the libraries add."""
        objects = sorted(self.folder.glob("*.o"))
        if self.target.board:
            bare = ["-nostartfiles", "--specs=nano.specs", "-Wl,--entry=actiserv_push"]
            run("arm-none-eabi-gcc", *self.target.flags, *bare, *objects, "-o", self.folder / "all")
            objects = [self.folder / "all"]
        table = run(self.target.programs[1], "--totals", *objects)
        text, data, bss = map(int, table.splitlines()[-1].split()[:3])
        return text + data, data + bss

    def _emulator(self):
        if self.target.board is None:
            return []
        # The micro:bit gets more memory than it has, to hold the scripts' models and samples.
        memory = ["-global", "nrf51-soc.sram-size=4194304"] * (self.target.board == "microbit")
        quiet = ["-display", "none", "-monitor", "none", "-serial", "none"]
        counting = ["-icount", "shift=4", "-semihosting"]
        return ["qemu-system-arm", "-M", self.target.board, *memory, *quiet, *counting, "-kernel"]


def cortex(cpu, board, level="-Os"):
    return Target((level, "-mthumb", f"-mcpu={cpu}", NO_FLOATS), board)


SMALL = Target(("-Os", NO_FLOATS))
BIG = ("-DACTISERV_BIG_PROCESSOR=1", "-fno-math-errno")
FAST = Target(("-O3", "-march=native", *BIG))
SANITIZED = Target(("-O1", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"))
# QEMU has no M0+. The micro:bit's M0 has the same instructions.
M0_PLUS = cortex("cortex-m0plus", "microbit")
M4 = cortex("cortex-m4", "mps2-an386")
