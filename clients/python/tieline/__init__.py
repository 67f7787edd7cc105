"""The Python client of tieline. The names here, and the stubs in `tieline.v1`, are public."""

from tieline._client import Client
from tieline._errors import FileError, FileWarning, InvalidRequest, ServiceError, TielineError
from tieline._files.fluids import load_fluid, save_fluid
from tieline._flash import FlashResult
from tieline.v1.cell_pb2 import CellStatus
from tieline.v1.fluid_pb2 import Component, Fluid

__all__ = [
    "CellStatus",
    "Client",
    "Component",
    "FileError",
    "FileWarning",
    "FlashResult",
    "Fluid",
    "InvalidRequest",
    "ServiceError",
    "TielineError",
    "load_fluid",
    "save_fluid",
]
