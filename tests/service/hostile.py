"""Requests gone wrong: a sound one with a few of its fields, at any depth, made absurd."""

import math

from google.protobuf.descriptor import FieldDescriptor
from hypothesis import strategies as st

_ABSURD = math.nan, math.inf, -math.inf, 0.0, -0.0, -1.0, 5e-324, 1e-300, 1e-12, 1e12, 1e300, -1e300
_MISPLACED = 0.01, 0.5, 1.0, 2.0, 20.0, 100.0, 300.0, 1000.0, 2000.0, 1e5, 1e7, 1e9
_NUMBERS = st.sampled_from([*_ABSURD, *_MISPLACED])
_FACTORS = st.sampled_from([-1, 1e-3, 0.1, 0.5, 0.9, 1.1, 2, 10, 1e3])
_INTEGERS = st.sampled_from([-(2**31), -1, 0, 1, 2, 3, 4, 7, 30, 1000, 2**31 - 1])
_NAMES = st.sampled_from(
    ["", "C1", "H2O", "He", "C7+", "C100+", "nC30", "C0", "C7+_1", "\0", "ö" * 999]
)


def _value(draw, field, old=0.0):
    if field.type in (FieldDescriptor.TYPE_DOUBLE, FieldDescriptor.TYPE_FLOAT):
        return draw(_NUMBERS | _FACTORS.map(lambda factor: factor * old) if old else _NUMBERS)
    if field.type == FieldDescriptor.TYPE_ENUM:
        return draw(st.sampled_from([*field.enum_type.values_by_number, 99, -1]))
    if field.type == FieldDescriptor.TYPE_BOOL:
        return draw(st.booleans())
    return draw(_NAMES if field.type == FieldDescriptor.TYPE_STRING else _INTEGERS)


def _spoil_list(draw, field, values):
    nested = field.type == FieldDescriptor.TYPE_MESSAGE
    action = draw(st.sampled_from(["change"] * 4 + ["add", "repeat", "drop", "empty"]))
    if action == "add" or not values:
        _spoil(draw, values.add()) if nested else values.append(_value(draw, field))
        return
    index = draw(st.integers(0, len(values) - 1))
    if action == "repeat":
        values.append(values[index])
    elif action != "change":
        del values[index if action == "drop" else slice(None)]
    elif nested:
        _spoil(draw, values[index])
    else:
        values[index] = _value(draw, field, values[index])


def _spoil(draw, message):
    in_use = [field for field, _ in message.ListFields()]
    field = draw(st.sampled_from([*in_use, *in_use, *message.DESCRIPTOR.fields]))
    value = getattr(message, field.name)
    if field.message_type and field.message_type.GetOptions().map_entry:
        value[draw(_NAMES | st.just("saturation_pressure_pa"))] = draw(_NUMBERS)
    elif field.is_repeated:
        _spoil_list(draw, field, value)
    elif field.message_type:
        _spoil(draw, value)
    else:
        setattr(message, field.name, _value(draw, field, value))


@st.composite
def spoiled(draw, sound_requests):
    sound = sound_requests[draw(st.integers(0, len(sound_requests) - 1))]
    request = type(sound).FromString(sound.SerializeToString())
    for _ in range(draw(st.integers(1, 3))):
        _spoil(draw, request)
    return request
