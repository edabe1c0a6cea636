import asyncio
import http.client
import socket
import threading
from contextlib import closing, contextmanager

import pytest

pytest.importorskip("viser")

import viser
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from robokin_ros.errors import InputError
from robokin_ros.view.browser.server import Server
from support.processes import TIMEOUT, wait_until


@contextmanager
def serving(port=0):
    server = Server("127.0.0.1", port)
    try:
        yield server
    finally:
        server.stop()


def first_message(server, origin, host=None):
    """Connect to the server, as a browser does that takes it for `host`."""
    url, protocol = (
        f"ws://{host or server.address.removeprefix('http://')}",
        f"viser-v{viser.__version__}",
    )
    with (
        socket.create_connection(("127.0.0.1", server.get_port())) as line,
        connect(url, sock=line, origin=origin, subprotocols=[protocol], proxy=None) as connection,
    ):
        return connection.recv(TIMEOUT)


def status_of_page(server, host):
    with closing(http.client.HTTPConnection("127.0.0.1", server.get_port())) as connection:
        connection.request("GET", "/", headers={"Host": host})
        return connection.getresponse().status


def test_a_busy_port_is_passed_over_without_a_word_from_viser(capsys):
    with socket.create_server(("127.0.0.1", 0)) as busy, serving(busy.getsockname()[1]) as server:
        assert server.get_port() > busy.getsockname()[1]
        assert server.address == f"http://127.0.0.1:{server.get_port()}"
    assert capsys.readouterr().out == ""


def test_a_host_that_is_no_address_is_refused():
    with pytest.raises(InputError, match="cannot listen on host '::not an address'"):
        Server("::not an address", 0)


def test_only_the_views_own_page_may_connect():
    with serving() as server:
        assert first_message(server, origin=server.address)
        with pytest.raises(ConnectionClosed, match="own page"):
            first_message(server, origin="http://another-site.invalid")


@pytest.mark.parametrize(
    "host", ["other.example", "localhost.other.example:80", "127.0.0.1.example"]
)
def test_a_site_that_points_its_own_name_at_loopback_is_refused(host):
    with serving() as server:
        assert status_of_page(server, host) == 403
        with pytest.raises(ConnectionClosed, match="own page"):
            first_message(server, f"http://{host}", host)


@pytest.mark.parametrize("host", ["localhost:9000", "127.0.0.1:9000", "[::1]:9000"])
def test_every_name_of_loopback_is_served_on_any_forwarded_port(host):
    with serving() as server:
        assert status_of_page(server, host) == 200
        assert first_message(server, f"http://{host}", host)


def test_a_message_wakes_the_server_only_from_its_own_thread(monkeypatch):
    """An asyncio event is not safe across threads, and an error in it would end the node."""
    threads, real_set = [], asyncio.Event.set

    def noting_set(event):
        threads.append(threading.current_thread())
        real_set(event)

    monkeypatch.setattr(asyncio.Event, "set", noting_set)
    with serving() as server:
        threads.clear()
        server.gui.add_checkbox("a", True)
        wait_until(lambda: threads, "the wake")
        assert threading.current_thread() not in threads
