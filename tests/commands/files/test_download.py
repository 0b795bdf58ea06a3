"""Every address here is that of a server which the test starts on loopback."""

import socket
import threading
import urllib.request
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from stcmd.data.files import download


@pytest.fixture
def site(stata, monkeypatch):
    finished = threading.Event()

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            if self.path == "/silent.dta":
                finished.wait(10)
            elif self.path == "/secret.dta":
                self.send_error(403)
            elif self.path == "/broken.csv":
                self.wfile.write(b"HTTP/1.0 200 OK\r\nContent-Length: 900\r\n\r\nx,y\n1,2\n")
            else:
                super().do_GET()

        def log_message(self, *arguments):
            pass

    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    monkeypatch.setattr(urllib.request, "urlopen", direct.open)
    stata('sysuse auto\nsave cars\nexport delimited "my cars"\nclear')
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        finished.set()
        server.shutdown()


@pytest.mark.parametrize(
    "commands",
    [
        "use {}/cars",
        "use {}/cars.dta?raw=true, clear",
        'use price using "{}/cars.dta"',
        'import delimited "{}/my cars.csv"',
        "webuse set {}/\nwebuse cars",
    ],
)
def test_a_file_is_downloaded(stata, site, commands):
    stata(commands.format(site))
    assert stata.column("price").sum() == 456_229


@pytest.mark.parametrize(
    ("command", "code"),
    [("use {}/absent", 601), ("use {}/secret", 672), ("import delimited {}/broken", 612)],
)
def test_a_failed_download_is_an_error(stata, site, command, code):
    assert stata.error(command.format(site)).code == code


def test_a_silent_server_times_out(stata, site, monkeypatch):
    monkeypatch.setattr(download, "TIMEOUT_SECONDS", 0.1)
    assert stata.error(f"use {site}/silent").message == "connection timed out"


def test_a_refused_connection(stata, site):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        assert stata.error(f"use http://127.0.0.1:{not_listening.getsockname()[1]}/x").code == 677


def test_being_offline(stata, site, monkeypatch):
    def no_name_service(*arguments):
        raise socket.gaierror(-3, "Temporary failure in name resolution")

    monkeypatch.setattr(socket, "getaddrinfo", no_name_service)
    error = stata.error(f"use {site}/cars")
    assert (error.code, error.message) == (631, "host not found")
