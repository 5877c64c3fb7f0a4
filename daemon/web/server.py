"""The HTTP server, on threads of its own."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import waitress
from waitress import wasyncore

from ..clock import Clock
from ..config import Config
from ..errors import ScarwatchError
from ..monitoring.health import Health
from .app import PAGE_REQUESTS, make_app

_SPARE_THREADS = 4  # that page requests can never take from /metrics and the probes


@contextmanager
def serving(config: Callable[[], Config], health: Health, clock: Clock) -> Iterator[str]:
    """Serve until the block ends, and give the page's address."""
    listen, sockets = config().http.listen, dict[int, object]()
    try:
        server = waitress.create_server(
            make_app(config, health, clock),
            sockets,
            listen=listen,
            threads=PAGE_REQUESTS + _SPARE_THREADS,
            ident="scarwatch",
            channel_timeout=30,
            max_request_body_size=1024,
            connection_limit=500,
            asyncore_use_poll=True,
        )
    except (OSError, ValueError) as error:
        raise ScarwatchError(
            f"cannot listen on {listen} ({error}). Free the port, or change `http.listen`"
        ) from None
    addresses = getattr(server, "effective_listen", None)
    host, port = addresses[0] if addresses else (server.effective_host, server.effective_port)
    stop = threading.Event()

    def serve() -> None:
        while not stop.is_set():
            wasyncore.loop(0.2, use_poll=True, map=sockets, count=1)
        server.task_dispatcher.shutdown(timeout=2)
        wasyncore.close_all(sockets)

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        yield f"http://{f'[{host}]' if ':' in host else host}:{port}/"
    finally:
        stop.set()
        thread.join(5)
