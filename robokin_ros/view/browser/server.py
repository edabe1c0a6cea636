"""Starts viser's web server for this user's own pages only, on a port that is free."""

import asyncio
import contextlib
import errno
import io
import ipaddress
import itertools
import socket
from collections.abc import Iterator
from http import HTTPStatus
from typing import Any
from urllib.parse import urlsplit

import viser
from websockets.asyncio import server as websocket_server

from robokin_ros.errors import InputError

_PORTS_TRIED = 100
_POLICY_VIOLATION = 1008  # A WebSocket close code.
_REFUSAL = "Only the view's own page may connect"


class Server(viser.ViserServer):
    """A viser server that prints nothing and never reaches out to the internet."""

    def __init__(self, host: str, port: int) -> None:
        address, port = _free_address(host, port)
        self._bound_name, self._is_local = host.lower(), _is_loopback(address)
        with contextlib.redirect_stdout(io.StringIO()), self._requests_checked():
            super().__init__(host, port, verbose=False)
        self._websock_server.on_client_connect(self._refuse_other_sites)
        self._websock_server.on_client_connect(_wake_only_from_its_loop)
        _wake_only_from_its_loop(self._websock_server)

    @property
    def address(self) -> str:
        """What to open in a browser."""
        host = self.get_host()
        return f"http://{f'[{host}]' if ':' in host else host}:{self.get_port()}"

    def request_share_url(self, verbose: bool = True) -> None:
        """Open no public tunnel, whatever a page asks for."""

    def stop(self) -> None:
        """Close the port."""
        with contextlib.redirect_stdout(io.StringIO()):
            super().stop()

    def _is_foreign(self, headers: Any) -> bool:
        """Browsers let any site send requests to 127.0.0.1, and this server can move an arm."""
        hosts, origins = headers.get_all("Host"), headers.get_all("Origin")
        try:
            if any([urlsplit(origin).netloc] != hosts for origin in origins):
                return True
            names = [urlsplit(f"//{host}").hostname or "" for host in hosts]
        except ValueError:
            return True
        # A site may point its own name at 127.0.0.1, and then has the same Host and Origin.
        return self._is_local and not all(n == self._bound_name or _is_loopback(n) for n in names)

    @contextlib.contextmanager
    def _requests_checked(self) -> Iterator[None]:
        """Put our check before viser's handler of page requests, for which it has no hook."""
        serve = websocket_server.serve

        def checked_serve(*arguments: Any, process_request: Any, **options: Any) -> Any:
            def check(connection: Any, request: Any) -> Any:
                page = process_request(connection, request)  # None for a WebSocket.
                if page is not None and self._is_foreign(request.headers):
                    return connection.respond(HTTPStatus.FORBIDDEN, f"{_REFUSAL}: {self.address}\n")
                return page

            return serve(*arguments, process_request=check, **options)

        websocket_server.serve = checked_serve  # type: ignore[assignment, misc]
        try:
            yield
        finally:
            websocket_server.serve = serve  # type: ignore[misc]

    async def _refuse_other_sites(self, client: Any) -> None:
        connection = self._websock_server._live_connections[client.client_id]
        if connection.request and self._is_foreign(connection.request.headers):
            await connection.close(_POLICY_VIOLATION, _REFUSAL)
            async for _ in connection:  # Discard what it sent before the close.
                pass


def _wake_only_from_its_loop(connection: Any) -> None:
    """Keep our thread from setting the asyncio event that announces a message, as viser has it do.

    That races with the event loop, and can raise. viser also has the loop set it, which is enough.
    """
    buffer = connection.get_message_buffer()
    wake = buffer.message_event.set

    def set_if_safe() -> None:
        try:
            asyncio.get_running_loop()
        except RuntimeError:
            return
        wake()

    buffer.message_event.set = set_if_safe


def _is_loopback(name: str) -> bool:
    try:
        return ipaddress.ip_address(name).is_loopback
    except ValueError:
        return name.removesuffix(".").rpartition(".")[2] == "localhost"


def _free_address(host: str, wanted: int) -> tuple[str, int]:
    """Return the IP address and the first free port from `wanted` on. viser itself would hang."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in itertools.islice(range(wanted, 2**16), _PORTS_TRIED):
        try:
            with socket.create_server((host, port), family=family) as probe:
                return probe.getsockname()[0], port
        except (OSError, TypeError) as error:
            if getattr(error, "errno", None) != errno.EADDRINUSE:
                raise InputError(
                    f"the browser view cannot listen on host {host!r}, port {port}: {error}. "
                    "Give an address of this computer and a port from 1024 up"
                ) from None
    raise InputError(f"port {wanted} and those after it are in use; choose another with port:=")
