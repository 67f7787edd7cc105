"""scripts/check-breaking, on a repository with a copy of the contract."""

import shutil
import subprocess

import pytest

from tests.clients.answers import ROOT
from tests.clients.managed import output_of

FIELD = "  bool stability_bypass = 9;\n"


def git(repository, *arguments):
    identity = "-c", "user.name=Test", "-c", "user.email=test@tieline.invalid"
    output_of("git", *identity, *arguments, cwd=repository)


def replace_field(repository, text):
    proto = repository / "protos/tieline/v1/flash.proto"
    assert FIELD in proto.read_text()
    proto.write_text(proto.read_text().replace(FIELD, text))
    git(repository, "commit", "--all", "--message", "Change the contract")


def check(repository):
    script = ROOT / "scripts/check-breaking"
    done = subprocess.run(script, cwd=repository, capture_output=True, text=True, timeout=300)
    return done.returncode == 0, done.stdout + done.stderr


@pytest.fixture
def repository(tmp_path):
    folder = tmp_path / "origin"
    shutil.copytree(ROOT / "protos", folder / "protos")
    shutil.copy(ROOT / "buf.yaml", folder)
    git(folder, "init")
    git(folder, "add", ".")
    git(folder, "commit", "--message", "Add the contract")
    return folder


def test_anything_may_change_before_the_first_release(repository):
    git(repository, "tag", "v0.1.0-rc1")
    replace_field(repository, "")
    assert check(repository) == (True, "No release is tagged, so there is no contract to break.\n")


def test_a_field_may_be_added(repository):
    git(repository, "tag", "v0.1.0")
    replace_field(repository, FIELD + "  bool added = 999;\n")
    assert check(repository) == (True, "The contract is compatible with v0.1.0.\n")


def test_a_field_of_the_last_release_may_not_be_removed(repository):
    git(repository, "tag", "v0.1.0")
    replace_field(repository, FIELD + "  bool added = 999;\n")
    git(repository, "tag", "v0.2.0")
    git(repository, "revert", "--no-edit", "HEAD")
    passed, message = check(repository)
    assert not passed
    assert '"added" on message "FlashRequest" was deleted' in message


def test_a_shallow_clone_is_not_taken_for_an_unreleased_one(repository, tmp_path):
    git(repository, "tag", "v0.1.0")
    replace_field(repository, "")
    git(tmp_path, "clone", "--depth", "1", repository.as_uri(), "shallow")
    passed, message = check(tmp_path / "shallow")
    assert not passed
    assert "git fetch --unshallow" in message
