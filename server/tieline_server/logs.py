"""Logs, as text or as JSON lines. Fluids are confidential, so none holds a request's values."""

import json
import logging
import traceback
from datetime import UTC, datetime
from typing import Any

_logger = logging.getLogger("tieline")


def log(level: int, message: str, **fields: object) -> None:
    _logger.log(level, message, extra={"fields": fields})


def send_to_stderr(as_json: bool) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Json() if as_json else _Text())
    logging.basicConfig(handlers=[handler])
    logging.captureWarnings(True)
    _logger.setLevel(logging.INFO)


def _fields(record: logging.LogRecord) -> dict[str, Any]:
    fields = dict(getattr(record, "fields", {}))
    if record.exc_info and record.exc_info[1]:
        fields |= whereabouts(record.exc_info[1])
    return fields


def whereabouts(error: BaseException) -> dict[str, Any]:
    """An exception's type and frames, without its message, which may quote the request."""
    frames = traceback.extract_tb(error.__traceback__)
    stack = [f"{frame.filename}:{frame.lineno} {frame.name}" for frame in frames]
    return {"exception": type(error).__name__, "stack": stack}


def _time(record: logging.LogRecord) -> str:
    return datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        head = {"time": _time(record), "level": record.levelname, "message": record.getMessage()}
        return json.dumps(head | _fields(record))


class _Text(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        pairs = (f"{name}={value}" for name, value in _fields(record).items())
        return " ".join([_time(record), record.levelname, record.getMessage(), *pairs])
