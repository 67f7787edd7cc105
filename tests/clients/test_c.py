"""The C interface. Its drivers run under AddressSanitizer, here and in test_native.py."""

import re

import pytest

from tests.clients.native import (
    ROOT,
    SPE5_FILE,
    Code,
    assert_example_is_right,
    drivers,
    installed,
    output_of,
)
from tieline import load_fluid


@pytest.fixture(scope="module")
def outcomes(server):
    lines = output_of(drivers() / "misuse_c", server.address, SPE5_FILE).splitlines()
    return {case: (int(code), message) for case, code, message in (s.split("|") for s in lines)}


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("null path", "path: got NULL"),
        ("null result", "fluid: got NULL"),
        ("null address", "address: got NULL"),
        ("empty address", "address: got none"),
        ("timeout", "timeout_s: got nan"),
        ("retry", "retry_s: got inf"),
        ("unset size", "options.struct_size: got 0, expected the struct's size"),
        ("null client", "client: got NULL"),
        ("null fluid", "fluid: got NULL"),
        ("null grid", "grid: got NULL"),
        ("null input", "input: got NULL"),
        ("null output", "output: got NULL"),
        ("null array", "pressure_pa: got a null pointer, expected 1 values"),
        ("later member", "output: got a member past"),
    ],
)
def test_misuse_is_a_code_and_a_message(outcomes, case, message):
    assert outcomes[case][0] == Code.INVALID_REQUEST
    assert outcomes[case][1].startswith(message)


@pytest.mark.parametrize("case", ["earlier header", "later header"])
def test_a_program_from_another_release_is_answered(outcomes, case):
    assert outcomes[case] == (Code.OK, "")


def test_the_library_under_test_is_instrumented():
    symbols = output_of("nm", "--dynamic", drivers() / "libsanitized.so")
    assert "T tieline_grid_flash" in symbols
    assert "U __asan_report_store8" in symbols


def test_fortran_has_the_headers_codes():
    def constants(path):
        return dict(
            re.findall(r"^ +(tieline_\w+) = (\d+)", (ROOT / path).read_text().lower(), re.M)
        )

    header = constants("clients/cpp/include/tieline/tieline.h")
    assert header == constants("clients/fortran/tieline.f90")
    assert all(int(header[f"tieline_{code.name.lower()}"]) == code for code in Code)


def test_the_example_links_with_one_library_and_no_cmake(server, client, tmp_path):
    include, lib, program = installed() / "include", installed() / "lib", tmp_path / "example"
    source = ROOT / "clients/cpp/examples/flash.c"
    output_of(
        "cc", source, f"-I{include}", f"-L{lib}", f"-Wl,-rpath,{lib}", "-ltieline_c", "-o", program
    )
    printed = output_of(program, server.address, SPE5_FILE)
    assert_example_is_right(printed, client, load_fluid("spe5"))
