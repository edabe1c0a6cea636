import socket
from contextlib import contextmanager

import pytest

pytest.importorskip("viser")

import viser
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from robokin_ros.errors import InputError
from robokin_ros.view.browser.server import Server
from support.processes import PATIENCE


@contextmanager
def serving(port=0):
    server = Server("127.0.0.1", port)
    try:
        yield server
    finally:
        server.stop()


def first_message(server, origin):
    url, protocol = server.address.replace("http", "ws"), f"viser-v{viser.__version__}"
    with connect(url, origin=origin, subprotocols=[protocol], proxy=None) as connection:
        return connection.recv(PATIENCE)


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
