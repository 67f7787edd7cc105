"""The commands, and how their errors reach the user."""

import functools
from collections.abc import Callable
from importlib.metadata import version
from typing import Annotated, Any

import typer

from tieline import TielineError
from tieline_cli.commands.flash import flash
from tieline_cli.commands.serve import serve
from tieline_cli.output import print_note

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"tieline {version('tieline')}")
        raise typer.Exit


@app.callback()
def _main(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Petroleum phase equilibria, from a gRPC server or in this process."""


def _reporting_errors(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        try:
            command(**arguments)
        except TielineError as error:
            print_note(f"Error: {error}")
            raise typer.Exit(1) from None

    return run


for _command in (flash, serve):
    app.command()(_reporting_errors(_command))
