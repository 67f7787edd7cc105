"""tieline serve"""

import logging
from typing import Annotated

import typer

from tieline import TielineError


def serve(
    listen: Annotated[
        str,
        typer.Option(
            metavar="HOST:PORT",
            envvar="TIELINE_LISTEN",
            help="Or unix:PATH. Port 0 takes any free port.",
        ),
    ] = "127.0.0.1:50051",
    threads: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=1024,
            envvar="TIELINE_THREADS",
            help="Threads that compute.",
            show_default="one per CPU",
        ),
    ] = None,
    cached_fluids: Annotated[
        int,
        typer.Option(min=0, envvar="TIELINE_CACHED_FLUIDS", help="Characterized fluids to keep."),
    ] = 256,
) -> None:
    """Run the gRPC server."""
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("tieline").setLevel(logging.INFO)
    # Imported here so that commands which call a remote server never load Numba.
    from tieline_server import server

    try:
        server.serve(server.Settings(listen, threads, cached_fluids))
    except server.ListenError as error:
        raise TielineError(str(error)) from None
