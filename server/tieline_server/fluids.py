"""Fluid messages become characterized fluids, through a bounded cache."""

import hashlib
import threading
from collections import OrderedDict

from google.protobuf.message import Message

from tieline.v1 import fluid_pb2
from tieline_engine.errors import InputError
from tieline_engine.fluids.characterize import characterize
from tieline_engine.fluids.description import Component, Description
from tieline_engine.fluids.model import Eos, Fluid
from tieline_server.messages import enum_name, set_fields


class FluidCache:
    """The most recently used fluids, keyed by a hash of their message. Safe across threads."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._fluids: OrderedDict[bytes, Fluid] = OrderedDict()
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._fluids)

    def get(self, message: fluid_pb2.Fluid, field: str = "fluid") -> Fluid:
        """The characterized fluid. Faults are reported under the request's `field`."""
        key = _digest(message)
        with self._lock:
            if key in self._fluids:
                self._fluids.move_to_end(key)
                return self._fluids[key]
        try:
            fluid = characterize(describe(message))
        except InputError as error:
            raise error.within(field) from None
        with self._lock:
            self._fluids[key] = fluid
            while len(self._fluids) > self._capacity:
                self._fluids.popitem(last=False)
        return fluid


def describe(message: fluid_pb2.Fluid) -> Description:
    return Description(
        components=tuple(
            Component(**{"name": "", **set_fields(component)}) for component in message.components
        ),
        eos=Eos[enum_name(message, "eos") or "PR78"],
        mass_basis=enum_name(message, "basis") == "MASS",
        kij=tuple(message.kij),
    )


def _digest(message: Message) -> bytes:
    return hashlib.sha256(message.SerializeToString(deterministic=True)).digest()
