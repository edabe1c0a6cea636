"""Starts viser's web server for this user's own pages only, on a port that is free."""

import contextlib
import errno
import io
import itertools
import socket
from typing import Any
from urllib.parse import urlsplit

import viser

from robokin_ros.errors import InputError

_PORTS_TRIED = 100
_POLICY_VIOLATION = 1008  # A WebSocket close code.


class Server(viser.ViserServer):
    """A viser server that prints nothing and never reaches out to the internet."""

    def __init__(self, host: str, port: int) -> None:
        with contextlib.redirect_stdout(io.StringIO()):
            super().__init__(host, _free_port(host, port), verbose=False)
        self._websock_server.on_client_connect(self._refuse_other_sites)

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

    async def _refuse_other_sites(self, client: Any) -> None:
        """Browsers let any site open a WebSocket to 127.0.0.1, and this one can move an arm."""
        connection = self._websock_server._live_connections[client.client_id]
        headers = connection.request.headers if connection.request else {}
        origin = headers.get("Origin")
        if origin is not None and urlsplit(origin).netloc != headers.get("Host"):
            await connection.close(_POLICY_VIOLATION, "Only the view's own page may connect")
            async for _ in connection:  # Discard what it sent before the close.
                pass


def _free_port(host: str, wanted: int) -> int:
    """Return the first port from `wanted` on that can be bound. viser itself would hang."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in itertools.islice(range(wanted, 2**16), _PORTS_TRIED):
        try:
            with socket.create_server((host, port), family=family):
                return port
        except (OSError, TypeError) as error:
            if getattr(error, "errno", None) != errno.EADDRINUSE:
                raise InputError(
                    f"the browser view cannot listen on host {host!r}, port {port}: {error}. "
                    "Give an address of this computer and a port from 1024 up"
                ) from None
    raise InputError(f"port {wanted} and those after it are in use; choose another with port:=")
