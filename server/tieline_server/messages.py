"""Reading the fields of any request."""

from typing import Any

from google.protobuf.message import Message

from tieline_engine.errors import InputError


def set_fields(message: Message) -> dict[str, Any]:
    """The fields that are present, by name."""
    return {field.name: value for field, value in message.ListFields()}


def enum_name(message: Message, field: str) -> str | None:
    """The field's value without its enum's prefix, such as "SRK"; None if unspecified."""
    return _short_name(message, field, field, getattr(message, field))


def enum_names(message: Message, field: str) -> set[str]:
    """The same for a repeated field."""
    numbers = enumerate(getattr(message, field))
    names = (_short_name(message, field, f"{field}[{index}]", number) for index, number in numbers)
    return {name for name in names if name}


def _short_name(message: Message, field: str, path: str, number: int) -> str | None:
    enum = message.DESCRIPTOR.fields_by_name[field].enum_type
    assert enum is not None
    if number not in enum.values_by_number:
        known = ", ".join(f"{value.name} ({value.number})" for value in enum.values[1:])
        raise InputError(path, f"got {number}, expected one of {known}.")
    prefix = enum.values[0].name.removesuffix("UNSPECIFIED")
    return enum.values_by_number[number].name.removeprefix(prefix) if number else None
