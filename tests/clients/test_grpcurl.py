"""The API reference's examples, run as they are printed."""

import re

import pytest
from google.protobuf import json_format

from tests.clients.answers import (
    METHODS,
    ROOT,
    assert_same_as_python,
    example_request,
    response_class,
)
from tests.clients.managed import code_blocks, output_of

PAGE = "docs/api.md"


def example(method):
    (command,) = (block for block in code_blocks(PAGE, "sh") if f"/{method} " in block)
    return command


def check(command, method, client, **where):
    response = json_format.Parse(output_of("sh", "-c", command, **where), response_class(method)())
    assert_same_as_python(client, method, example_request(method), response)


@pytest.mark.parametrize("method", METHODS)
def test_each_example_gets_the_python_clients_numbers(server, client, method):
    check(example(method), method, client, TIELINE_SERVER=server.address)


def test_the_flags_for_tls_and_a_token(secure_server, client):
    flags = re.search(r"`(-cacert .*?)`", (ROOT / PAGE).read_text())[1]
    flags += " -cert {cert} -key {key} -servername {server_name}".format(
        **secure_server.credentials
    )
    command = example("Flash").replace("-plaintext", flags)
    folder = secure_server.credentials["ca"].parent
    check(command, "Flash", client, cwd=folder, TIELINE_SERVER=secure_server.address)


def test_every_link_within_the_reference_has_one_heading():
    text = (ROOT / PAGE).read_text()
    headings = [name.lower() for name in re.findall(r"^### (\w+)$", text, re.M)]
    assert sorted(headings) == sorted(set(re.findall(r"\]\(#(\w+)\)", text)))
