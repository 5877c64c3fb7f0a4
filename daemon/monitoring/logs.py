"""structlog on standard error: JSON lines, or readable text on a terminal."""

import logging
import sys
from contextlib import suppress

import structlog
from structlog.typing import EventDict, Processor


class _Stderr:
    """Finds the stream at each write, as a progress bar replaces it, and survives a full disk."""

    def msg(self, message: str) -> None:
        with suppress(OSError, ValueError):
            sys.stderr.write(f"{message}\n")
            sys.stderr.flush()

    debug = info = warning = error = critical = exception = msg


class _FromLibraries(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        structlog.get_logger().log(
            record.levelno, record.getMessage(), logger=record.name, exc_info=record.exc_info
        )


def configure_logging(*, brief: bool = False) -> None:
    """`brief` is for commands: warnings and errors only, and each warning once."""
    seen = set()

    def first_time(_: object, level: str, event: EventDict) -> EventDict:
        said = event["event"], event.get("reason")
        if brief and level == "warning":
            if said in seen:
                raise structlog.DropEvent
            seen.add(said)
        return event

    readable = structlog.dev.ConsoleRenderer(exception_formatter=structlog.dev.plain_traceback)
    as_json: list[Processor] = [
        structlog.processors.format_exc_info,
        structlog.processors.JSONRenderer(),
    ]
    ending: list[Processor] = [readable] if sys.stderr.isatty() else as_json
    structlog.configure(
        processors=[
            first_time,
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper("iso"),
            *ending,
        ],
        wrapper_class=structlog.make_filtering_bound_logger("warning" if brief else "info"),
        logger_factory=lambda *_: _Stderr(),
    )
    logging.basicConfig(level=logging.ERROR, handlers=[_FromLibraries()], force=True)
    logging.getLogger("apprise").propagate = False  # we log each failure, without its secrets
    logging.captureWarnings(True)
