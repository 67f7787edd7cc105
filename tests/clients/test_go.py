import shutil

import pytest

from tests.clients.answers import ROOT
from tests.clients.managed import DRIVERS, ClientContract, Driver, code_blocks, output_of


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    """Built in a module of its own, which takes the client in the way that the docs give."""
    module = tmp_path_factory.mktemp("go")
    shutil.copy(DRIVERS / "driver.go", module)
    output_of("go", "mod", "init", "example/driver", cwd=module)
    adding = code_blocks(TestGo.page, "sh")[1]
    output_of("sh", "-ec", adding, cwd=module, CLONE=str(ROOT))
    output_of("go", "build", cwd=module)
    return Driver(module / "driver")


class TestGo(ClientContract):
    page = "docs/clients/go.md"
