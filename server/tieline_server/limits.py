"""Limits on the size of one call. Trying again can't help, so each is a fault in the request."""

from tieline_engine.errors import InputError

MOST_CELLS = 10_000_000

_MIB = 2**20
_REMEDY = "Send the cells in several calls, or raise the server's --max-message-mib."


def check_request(size: int, largest_message: int) -> None:
    if size > largest_message:
        raise InputError(
            "request",
            f"got {size / _MIB:.1f} MiB, expected at most {largest_message // _MIB}. {_REMEDY}",
        )


def response_bytes(cells: int, values_per_cell: float, largest_message: int) -> int:
    """The predicted size of a response, which must be allowed."""
    if cells > MOST_CELLS:
        raise InputError(
            "request", f"got {cells} cells, expected at most {MOST_CELLS}. Send several calls."
        )
    size = int(8 * cells * values_per_cell)
    if size > largest_message:
        raise InputError(
            "request",
            f"got {cells} cells, whose response would be {size / _MIB:.1f} MiB, expected at most "
            f"{largest_message // _MIB}. {_REMEDY}",
        )
    return size
