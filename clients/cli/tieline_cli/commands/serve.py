"""tieline serve"""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from tieline import TielineError
from tieline_server import logs
from tieline_server.settings import Settings, SettingsError

_SECURITY, _LIMITS, _OPERATION = "Security", "Limits", "Operation"


def _option(variable: str, help: str, panel: str | None = None, **more: Any) -> Any:
    return typer.Option(envvar=f"TIELINE_{variable}", help=help, rich_help_panel=panel, **more)


def _address(variable: str, help: str, panel: str | None = None) -> Any:
    return _option(variable, help, panel, metavar="HOST:PORT")


def _file(variable: str, help: str) -> Any:
    return _option(variable, help, _SECURITY, metavar="FILE")


def _seconds(variable: str, help: str, least: float = 0) -> Any:
    return _option(variable, help, _OPERATION, min=least, max=1e6, metavar="SECONDS")


def serve(
    listen: Annotated[
        str, _address("LISTEN", "Or unix:PATH. Port 0 takes any free port.")
    ] = Settings.listen,
    threads: Annotated[
        int | None,
        _option("THREADS", "Threads that compute.", min=1, max=1024, show_default="one per CPU"),
    ] = None,
    cached_fluids: Annotated[
        int, _option("CACHED_FLUIDS", "Characterized fluids to keep.", _LIMITS, min=0)
    ] = Settings.cached_fluids,
    max_message_mib: Annotated[
        int, _option("MAX_MESSAGE_MIB", "Of a request or a response.", _LIMITS, min=4, max=1000)
    ] = Settings.max_message_mib,
    max_calls: Annotated[
        int, _option("MAX_CALLS", "Working or queued; more are refused.", _LIMITS, min=1, max=4096)
    ] = Settings.max_calls,
    tls_cert: Annotated[Path | None, _file("TLS_CERT", "The PEM certificate chain.")] = None,
    tls_key: Annotated[Path | None, _file("TLS_KEY", "Its PEM private key.")] = None,
    tls_client_ca: Annotated[
        Path | None, _file("TLS_CLIENT_CA", "Require client certificates signed by these.")
    ] = None,
    token_file: Annotated[
        Path | None, _file("TOKEN_FILE", "Require one of these bearer tokens, one a line.")
    ] = None,
    metrics_listen: Annotated[
        str | None, _address("METRICS_LISTEN", "Serve Prometheus metrics.", _OPERATION)
    ] = None,
    health_listen: Annotated[
        str | None, _address("HEALTH_LISTEN", "Serve health checks without TLS too.", _OPERATION)
    ] = None,
    drain_delay_s: Annotated[
        float, _seconds("DRAIN_DELAY_S", "After SIGTERM, serve this long while not ready.")
    ] = Settings.drain_delay_s,
    shutdown_grace_s: Annotated[
        float, _seconds("SHUTDOWN_GRACE_S", "Then give the calls in progress this long.")
    ] = Settings.shutdown_grace_s,
    max_connection_age_s: Annotated[
        float, _seconds("MAX_CONNECTION_AGE_S", "Clients then reconnect, and find new pods.", 1)
    ] = Settings.max_connection_age_s,
    log_format: Annotated[
        Literal["text", "json"], _option("LOG_FORMAT", "Of the log on standard error.", _OPERATION)
    ] = "text",
) -> None:
    """Run the gRPC server."""
    settings = Settings(**{name: value for name, value in locals().items() if name != "log_format"})
    logs.send_to_stderr(as_json=log_format == "json")
    # Imported here so that commands which call a remote server never load Numba.
    from tieline_server import server

    try:
        server.serve(settings)
    except SettingsError as error:
        raise TielineError(str(error)) from None
