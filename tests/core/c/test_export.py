"""`actiserv export-c`, and its folder as a newcomer uses it."""

import ast
import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from actiserv import Model, Recognizer
from actiserv_cli.export.folder import export, quoted
from actiserv_core.model.model import assemble
from actiserv_core.signal.grid import from_counts, to_counts
from rig import needs
from rig.device.lsm6ds3 import SCALES, sensed
from rig.device.models import masked
from rig.device.script import Script
from rig.device.targets import NO_FLOATS, STRICT, run
from rig.generated import generated, trained_on
from rig.motion import motion

AWKWARD = (
    'say "hi" */ int broken; /*',
    "vélo d'été 🚴",
    "what??/",
    "back\\slash\\",
    "two\nlines\u202e%s%n",
    "{{ 7 * 7 }} // #error",
)
COUNTS = to_counts(np.concatenate([motion(name, 10) for name in ("walking", "sitting", "running")]))


def export_c(*arguments, cwd):
    command = [sys.executable, "-m", "actiserv_cli", "export-c", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd)


def printed_by_sdk(model):
    return "".join(
        f"{r.start_s:.2f} s\t{r.activity}\t{r.context}\t{int(100 * r.reliability)}%"
        + ("\tunknown\n" if r.unknown else "\n")
        for r in Recognizer(model).push(from_counts(COUNTS), rate_hz=50)
    )


@pytest.fixture(scope="module")
def awkward():
    starter = Model.starter()
    names = (*AWKWARD, *starter.activities[len(AWKWARD) :])
    header = replace(starter.header, activities=names, contexts=names[::-1])
    return masked(assemble(header, starter.classifier), np.random.default_rng(0), kept=0.9)


@pytest.fixture(scope="module")
def folder(tmp_path_factory, awkward):
    """The command's output for that model, with its objects and the example built."""
    home = tmp_path_factory.mktemp("firmware")
    awkward.save(home / "own.model")
    done = export_c("own.model", "--out", "new folder/c", cwd=home)
    assert (done.returncode, done.stderr) == (0, "")
    folder, gcc = home / "new folder" / "c", [needs.program("gcc"), *STRICT, NO_FLOATS]
    run(*gcc, "-c", *folder.glob("*.c"), cwd=folder)
    run(*gcc, *folder.glob("*.o"), "example/main.c", "-o", "recognise", cwd=folder)
    return folder


def test_the_example_prints_the_sdks_results_for_its_own_model_and_a_download(folder, awkward):
    lines = "".join(f"{', '.join(map(str, sample))}\n" for sample in COUNTS)
    assert run(folder / "recognise", input=lines) == printed_by_sdk(awkward)
    download = Model.starter("accel")
    download.save(folder / "new.model")
    assert run(folder / "recognise", folder / "new.model", input=lines) == printed_by_sdk(download)


@pytest.mark.parametrize(
    ("arguments", "lines", "message"),
    [([], "0.1,9.8,0,0,0,0\n", "Line 1"), (["actiserv.h"], "", "refused"), (["no"], "", "no: ")],
)
def test_the_example_refuses_bad_input(folder, arguments, lines, message):
    with pytest.raises(RuntimeError, match=f"(?s)exited with 2.*{message}"):
        run(folder / "recognise", *arguments, input=lines, cwd=folder)


def test_awkward_names_stay_text_in_the_source(folder):
    header = (folder / "actiserv_model.h").read_text("utf-8")
    assert "vélo d'été 🚴" in header
    assert all(quoted(name) in header.split("*/")[0] for name in AWKWARD)
    prints = "".join(f"fputs({quoted(name)}, stdout);" for name in AWKWARD)
    source = f"#include <stdio.h>\nint main(void) {{ {prints} }}\n"
    run("gcc", *STRICT, "-xc", "-", "-o", folder / "names", input=source)
    assert run(folder / "names") == "".join(AWKWARD)


def test_cpp_can_call_it(folder):
    source = """
        #include "actiserv_model.h"
        int main() {
            actiserv_state state;
            actiserv_init(&state, ACTISERV_MODEL_SENSORS);
            if (actiserv_load(&state, actiserv_model, sizeof actiserv_model)) return 1;
            actiserv_name name = actiserv_activity_name(&state, 2);
            if (actiserv_name_is(name, "what") || actiserv_name_is(name, "what?\\?/!")) return 2;
            return actiserv_name_is(name, "what?\\?/") ? 0 : 3;
        }
    """
    compiler = [needs.program("g++"), "-std=c++11", *STRICT[1:], "-I."]
    run(*compiler, *folder.glob("*.o"), "-xc++", "-", "-o", "cpp", input=source, cwd=folder)
    assert run(folder / "cpp") == ""


def test_the_readmes_commands_work_for_a_starter(tmp_path):
    needs.program("cc")
    assert export_c("linear", "--out", ".", cwd=tmp_path).returncode == 0
    [commands] = re.findall(r"```sh\n(.*?)```", (tmp_path / "example/README.md").read_text(), re.S)
    lines = run("sh", "-ec", commands, cwd=tmp_path).splitlines()
    assert [line.split("\t")[:2] for line in lines] == [
        [start, "still"] for start in ("0.00 s", "1.28 s", "2.56 s")
    ]


def test_the_docs_commands_and_code_work(tmp_path):
    needs.program("cc")
    page = (needs.ROOT / "docs" / "device.md").read_text("utf-8")
    [commands], [code] = (re.findall(rf"```{kind}\n(.*?)```", page, re.S) for kind in ("sh", "c"))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    printed = run("sh", "-ec", commands, cwd=tmp_path, env=os.environ | {"PATH": path})
    assert printed.count("\tstill\t") == 3

    counts = sensed("w01", "walking")
    code += f"""
        #include <stdio.h>
        static const int16_t counts[] = {{{", ".join(map(str, counts.flat))}}};
        void count_a_walk(void) {{ puts("walk"); }}
        int main(void) {{
            if (!start()) return 1;
            for (int at = 0; at < {counts.size}; at += 6) on_sample(counts + at);
        }}
    """
    folder = tmp_path / "firmware"
    run("cc", *STRICT, *folder.glob("*.c"), "-xc", "-", "-o", "mine", input=code, cwd=folder)
    results = Recognizer(min_reliability=0.75).push(counts * SCALES, rate_hz=104)
    walks = sum(result.activity == "walking" and not result.unknown for result in results)
    assert run(folder / "mine").count("walk") == walks > 0


def test_exporting_again_replaces_the_model_and_keeps_other_files(tmp_path, awkward):
    (tmp_path / "mine.txt").write_text("kept")
    for model in Model.starter("accel"), awkward:
        export(model, tmp_path)
        array = re.search(r"= {(.*)};", (tmp_path / "actiserv_model.c").read_text(), re.S)[1]
        assert bytes(ast.literal_eval(f"[{array}]")) == model.to_bytes()
    assert (tmp_path / "mine.txt").read_text() == "kept"
    assert "Creative Commons" in (tmp_path / "STARTER-NOTICE").read_text()


def test_another_family_is_refused_by_the_command_and_by_the_runtime(tmp_path, replay):
    family = "plurality"
    model = trained_on(generated(), family)
    model.save(tmp_path / "other.model")
    done = export_c("other.model", "--out", "c", cwd=tmp_path)
    assert done.returncode == 2
    assert re.fullmatch(rf"The model is of the family {family}, .* --family rules\.\n", done.stderr)
    assert not (tmp_path / "c").exists()
    assert replay(Script().start(model))[0].status == "other family"


@pytest.mark.parametrize(
    ("model", "out", "message"),
    [
        ("none", "c", "Cannot open"),
        ("text", "c", "not an ActiServ model"),
        ("accel", "text", "file"),
    ],
)
def test_bad_arguments_exit_2_with_one_line(tmp_path, model, out, message):
    (tmp_path / "text").write_text("time,x,y,z\n")
    done = export_c(model, "--out", out, cwd=tmp_path)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert message in done.stderr
