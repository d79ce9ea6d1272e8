"""Exports for boards, built as far as can be without a board's own tools."""

import json
import re

import numpy as np
import pytest

from actiserv import Model, Recognizer
from actiserv_readers.study import read_study
from rig import needs
from rig.commands import command
from rig.device.lsm6ds3 import SCALES, sensed
from rig.device.targets import HERE, run
from rig.pockets import KNOWN

PAGE = (needs.ROOT / "docs" / "device.md").read_text("utf-8")


def lines_of(counts):
    return "".join(f"{' '.join(map(str, sample))}\n" for sample in counts)


def exported(layout, folder):
    assert command("export-c", "accel+gyro", "--for", layout, "--out", folder).status == 0
    return folder


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = exported("arduino", tmp_path_factory.mktemp("ActiServ"))
    run(needs.program("gcc"), "-c", *folder.glob("src/*.c"), cwd=folder)
    return folder


def sketch(library, *, logging=False):
    source = (library / "examples" / "Recognise" / "Recognise.ino").read_text()
    source = source.replace("LOG_SAMPLES = false", f"LOG_SAMPLES = {str(logging).lower()}")
    compiler = [needs.program("g++"), "-std=gnu++11", "-Wall", "-Wextra", "-Werror"]
    compiler += ["-I", library / "src", "-I", HERE / "arduino", *library.glob("*.o")]
    run(*compiler, "-xc++", "-", "-o", library / "sketch", input=source)
    return library / "sketch"


def test_the_sketch_prints_the_sdks_activities_and_steps(library):
    counts = np.concatenate([sensed("w01", "sitting"), sensed("w01", "walking")])
    results = Recognizer().push(counts * SCALES, rate_hz=104)
    totals = np.cumsum([result.steps for result in results])
    assert totals[-1] > 25
    assert run(sketch(library), input=lines_of(counts)).splitlines() == [
        f"{result.activity}{' (unknown)' * result.unknown}, steps: {total}"
        for result, total in zip(results, totals, strict=True)
    ]


def test_the_sketchs_log_is_classified_and_trained_on_as_the_docs_say(library, tmp_path):
    logger = sketch(library, logging=True)
    header, row = re.search(r"```csv\n(.*)\n(.*)\n", PAGE).groups()
    rows = [header]
    for wearer in ("w01", "w02"):
        for activity in KNOWN:
            log = tmp_path / f"{wearer}-{activity}.csv"
            log.write_text(run(logger, input=lines_of(sensed(wearer, activity))))
            rows.append(",".join([log.name, wearer, activity, *row.split(",")[3:]]))
    (tmp_path / "labels.csv").write_text("\n".join(rows))

    study = read_study(tmp_path)
    read = study.load(next(e for e in study.entries if e.spans[0].activity == "walking")).samples
    np.testing.assert_allclose(read, sensed("w01", "walking") * SCALES, atol=0.01)

    units = re.search(r'classify log\.csv (--units) (\S+) (--gyro-units) "(.*)"', PAGE).groups()
    assert command("train", tmp_path, "--out", tmp_path / "trained").status == 0
    model = tmp_path / "trained" / "base.model"
    assert Model.load(model).sensors == "accel+gyro"
    printed = command("classify", tmp_path / "w01-walking.csv", *units, "--model", model, "--json")
    assert [segment["activity"] for segment in printed.json()["segments"]] == ["walking"]


def test_the_library_names_a_header_that_it_has(library):
    manifest = json.loads((library / "library.json").read_text())
    lines = (library / "library.properties").read_text().splitlines()
    properties = dict(line.split("=", 1) for line in lines)
    assert (properties["version"], properties["includes"]) == (
        manifest["version"],
        manifest["headers"],
    )
    assert (library / "src" / manifest["headers"]).exists()


def test_no_sketch_is_written_for_a_model_without_gravity(tmp_path):
    refusal = command("export-c", "linear", "--for", "arduino", "--out", tmp_path).refusal()
    assert "without gravity" in refusal
    assert not list(tmp_path.iterdir())


def test_a_plain_export_leaves_a_projects_cmake_file_alone(tmp_path):
    (tmp_path / "CMakeLists.txt").write_text("mine")
    assert (exported("c", tmp_path) / "CMakeLists.txt").read_text() == "mine"


def test_cmake_builds_the_example_which_replays_a_sensors_counts(tmp_path):
    cmake, counts = needs.program("cmake"), sensed("w01", "walking")
    run(cmake, "-S", exported("cmake", tmp_path), "-B", tmp_path / "build")
    run(cmake, "--build", tmp_path / "build")
    example = [tmp_path / "build" / "recognise", "--sensor", 104_000, 244_000, 70_000]
    printed = [line.split("\t")[:2] for line in run(*example, input=lines_of(counts)).splitlines()]
    results = Recognizer().push(counts * SCALES, rate_hz=104)
    assert printed == [[f"{result.start_s:.2f} s", result.activity] for result in results]
    for arguments in (example[:3], [*example[:2], 104, 0, 0], [*example[:4], "0.07"]):
        with pytest.raises(RuntimeError, match="exited with 2"):
            run(*arguments, input="")


# What ESP-IDF and Zephyr have defined by the time that they come to a component.
ESP_IDF = """
function(idf_component_register)
    cmake_parse_arguments(GIVEN "" "" "SRCS;INCLUDE_DIRS" ${ARGN})
    add_library(actiserv ${GIVEN_SRCS})
    target_include_directories(actiserv PUBLIC ${GIVEN_INCLUDE_DIRS})
    target_compile_options(actiserv PRIVATE -mcpu=cortex-m4)
endfunction()
"""
ZEPHYR = """
add_library(zephyr_interface INTERFACE)
target_compile_options(zephyr_interface INTERFACE -mcpu=cortex-m4)
"""


@pytest.mark.parametrize("framework", [ESP_IDF, ZEPHYR], ids=["esp-idf", "zephyr"])
def test_a_firmwares_project_includes_the_target_with_its_own_flags(tmp_path, framework):
    cmake, gcc = needs.program("cmake"), needs.program("arm-none-eabi-gcc")
    exported("cmake", tmp_path / "actiserv")
    (tmp_path / "app.c").write_text('#include "actiserv_model.h"\nactiserv_state state;\n')
    (tmp_path / "CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.20)\nproject(firmware C)\n{framework}"
        f"add_library(app app.c)\n{re.search(r'```cmake(.*?)```', PAGE, re.S)[1]}"
    )
    cross = ["-DCMAKE_SYSTEM_NAME=Generic", f"-DCMAKE_C_COMPILER={gcc}"]
    run(
        cmake, "-B", "build", *cross, "-DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY", cwd=tmp_path
    )
    run(cmake, "--build", "build", cwd=tmp_path)
    built = run("arm-none-eabi-readelf", "-A", tmp_path / "build/actiserv/libactiserv.a")
    assert built.count("v7E-M") == len(list(tmp_path.glob("actiserv/*.c")))
