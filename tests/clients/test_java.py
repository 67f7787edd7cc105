import os

import pytest

from tests.clients.managed import DRIVERS, ClientContract, Driver, output_of


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    classes = tmp_path_factory.mktemp("java")
    maven = "mvn", "--batch-mode", "--quiet", "--file", "clients/java"
    print_classpath = "exec:exec", "-Dexec.executable=echo", "-Dexec.args=%classpath"
    output_of(*maven, "compile", *print_classpath, f"-Dexec.outputFile={classes / 'path'}")
    classpath = f"{classes}{os.pathsep}{(classes / 'path').read_text().strip()}"
    output_of("javac", "-cp", classpath, "-d", classes, DRIVERS / "Driver.java")
    # Without the optimizing compiler, a short run starts sooner.
    return Driver("java", "-XX:TieredStopAtLevel=1", "-cp", classpath, "Driver")


class TestJava(ClientContract):
    page = "docs/clients/java.md"
