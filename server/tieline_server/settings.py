"""What an operator can choose. This loads nothing heavy, so the command can show the defaults."""

from dataclasses import dataclass
from pathlib import Path


class SettingsError(ValueError):
    """The server can't start as it was told to."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """One field for each flag of `tieline serve`."""

    listen: str = "127.0.0.1:50051"
    threads: int | None = None
    cached_fluids: int = 256
    metrics_listen: str | None = None
    health_listen: str | None = None
    tls_cert: Path | None = None
    tls_key: Path | None = None
    tls_client_ca: Path | None = None
    token_file: Path | None = None
    max_message_mib: int = 256
    max_calls: int = 64
    drain_delay_s: float = 0.0
    shutdown_grace_s: float = 20.0
    max_connection_age_s: float = 300.0

    @property
    def max_message_bytes(self) -> int:
        return self.max_message_mib * 2**20
