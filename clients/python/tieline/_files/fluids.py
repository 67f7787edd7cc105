"""Load and save a fluid."""

import os
from pathlib import Path

from tieline._errors import FileError
from tieline._files import toml_fluid
from tieline._files.text import read_text, write_text
from tieline.v1.fluid_pb2 import Fluid

_BUNDLED = {path.stem: path for path in sorted(Path(__file__).parents[1].glob("_bundled/*.toml"))}


def load_fluid(source: str | os.PathLike[str]) -> Fluid:
    """Read a fluid file, or the bundled fluid of that name, such as "spe5"."""
    path = Path(source)
    if not path.is_file() and not path.suffix:
        if str(source) not in _BUNDLED:
            raise FileError(f"{source}: no such file, nor a bundled fluid ({', '.join(_BUNDLED)}).")
        path = _BUNDLED[str(source)]
    text = read_text(path)
    try:
        return toml_fluid.parse(text)
    except ValueError as error:
        raise FileError(f"{path}: {error}") from None


def save_fluid(fluid: Fluid, path: str | os.PathLike[str]) -> None:
    """Write a fluid file, from which `load_fluid` returns the same message."""
    try:
        text = toml_fluid.render(fluid)
    except ValueError as error:
        raise FileError(f"{path}: {error}") from None
    write_text(Path(path), text)
