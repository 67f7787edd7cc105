"""What is Fortran's own: shapes, stat and errmsg. The rest is in test_native.py."""

import subprocess

import numpy as np
import pytest

from tests.clients.native import (
    ROOT,
    RUN_LIMIT_S,
    SPE5_FILE,
    assert_example_is_right,
    build_project,
    drivers,
    installed,
    output_of,
)
from tieline import load_fluid

EXAMPLE = ROOT / "clients/fortran/example.f90"


@pytest.fixture(scope="module")
def shapes(server):
    command = [drivers() / "shapes_fortran", server.address, SPE5_FILE]
    return subprocess.run(command, capture_output=True, text=True, timeout=RUN_LIMIT_S, check=False)


@pytest.fixture(scope="module")
def printed(shapes):
    return dict(line.split("|") for line in shapes.stdout.splitlines())


@pytest.fixture(scope="module")
def fraction(client):
    result = client.flash(load_fluid("spe5"), 344, [5e6, 8e6, 11e6, 14e6], [6, 1, 1, 1, 1, 1])
    assert (result.phase_count == 2).all()
    return result.phase_fraction


def numbers(text):
    return np.array(text.split(), float)


@pytest.mark.parametrize(("case", "cells"), [("shared", 4), ("block", 4), ("one cell", 1)])
def test_cells_may_have_any_rank_and_share_inputs(printed, fraction, case, cells):
    assert np.array_equal(numbers(printed[case]), fraction[:cells].ravel())


def test_sections_with_strides_are_read_and_written_in_place(printed, fraction):
    state = numbers(printed["sections"]).reshape(4, 5)
    assert np.array_equal(state[:, [2, 4]], fraction)
    assert (state[:, [1, 3]] == -1).all()


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("transposed input", "1 composition: got shape (4, 6), expected (6, 4)."),
        ("transposed output", "1 saturation: got shape (4, 2), expected (2, 4)."),
        ("no enthalpy", "1 found_temperature_k: got an array, expected one only with feed_"),
        ("not created", "1 grid: got one that is not created"),
    ],
)
def test_misuse_sets_stat_and_errmsg(printed, case, message):
    assert printed[case].startswith(message)


def test_without_stat_a_failure_stops_the_program(shapes, printed):
    assert shapes.returncode == 1
    assert "pressure_pa: got shape (3), expected (4)." in shapes.stderr
    assert "went on" not in printed


def test_the_example_builds_in_a_project_that_has_only_fortran(server, client, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.22)\n"
        "project(simulator LANGUAGES Fortran)\n"
        "find_package(tieline REQUIRED)\n"
        f'add_executable(simulator "{EXAMPLE}")\n'
        "target_link_libraries(simulator PRIVATE tieline::fortran)\n"
    )
    build_project(tmp_path, tmp_path / "build", f"-DCMAKE_PREFIX_PATH={installed()}")
    printed = output_of(tmp_path / "build/simulator", server.address, SPE5_FILE)
    assert_example_is_right(printed, client, load_fluid("spe5"))


def test_the_example_links_with_one_library_and_no_cmake(server, client, tmp_path):
    modules, lib = installed() / "include/tieline/fortran", installed() / "lib"
    flags = f"-I{modules}", f"-L{lib}", f"-Wl,-rpath,{lib}", "-ltieline_fortran"
    output_of("gfortran", EXAMPLE, *flags, "-o", tmp_path / "example")
    printed = output_of(tmp_path / "example", server.address, SPE5_FILE)
    assert_example_is_right(printed, client, load_fluid("spe5"))
