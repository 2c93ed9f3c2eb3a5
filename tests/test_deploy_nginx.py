"""deploy/nginx/kopis.conf in the real nginx, before three stand-ins for nodes that fail as they are told."""

import socket
import subprocess
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest

from tests.support.commands import free_port
from tests.support.engines import Program
from tests.support.outside import ROOT, program

_CERTIFICATE = "req -x509 -newkey ed25519 -nodes -subj /CN=kopis -keyout key.pem -out chain.pem"


class Node(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Answering)
        self.has_database, self.posts, self.running = True, [], threading.Event()
        self.running.set()
        self.stream_was_read = threading.Event()
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()


class Answering(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.running.wait()
        if self.path == "/readyz":
            self._answer(204 if self.server.has_database else 403)
        elif self.path == "/events/":
            self._answer(200, b"beat\n")
            self.server.stream_was_read.wait()
        else:
            threading.Event().wait(2.5)  # longer than nginx looks for a node that is ready
            self._answer(200, self.path.encode())

    def do_POST(self):
        self.server.posts.append(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.running.wait()
        self._answer(200 if self.server.has_database else 503)

    def _answer(self, status, body=b""):
        self.send_response(status)
        self.send_header("X-Accel-Buffering", "no")
        with suppress(ConnectionError):  # nginx has given up on a frozen one
            self.end_headers()
            self.wfile.write(body)


@pytest.fixture
def three():
    yield (nodes := [Node() for _ in range(3)])
    for node in nodes:
        node.running.set()
        node.stream_was_read.set()
        node.shutdown()
        node.server_close()


@pytest.fixture
def user(three, tmp_path):
    port, site = free_port(), (ROOT / "deploy/nginx/kopis.conf").read_text()
    for number, node in enumerate(three, 1):
        site = site.replace(f"192.0.2.{number}:8112", f"127.0.0.1:{node.server_port}")
    site = site.replace("listen 443", f"listen 127.0.0.1:{port}").replace("/etc/kopis/tls", str(tmp_path))
    folders = "".join(
        f"{use}_temp_path {use};" for use in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    head = "daemon off; master_process off; pid pid; events {}"
    (tmp_path / "nginx.conf").write_text(f"{head} http {{ access_log off; {folders} {site} }}")
    subprocess.run([program("openssl"), *_CERTIFICATE.split()], cwd=tmp_path, check=True, capture_output=True)

    def is_listening():
        with socket.socket() as line:
            return not line.connect_ex(("127.0.0.1", port))

    command = [program("nginx", "/usr/sbin"), "-e", "stderr", "-p", tmp_path, "-c", "nginx.conf"]
    with (
        Program(command, tmp_path / "nginx.log", is_listening),
        httpx.Client(
            base_url=f"https://127.0.0.1:{port}", verify=False, trust_env=False, timeout=60
        ) as client,
    ):
        yield client


def statuses_of_six_posts(user):
    return {user.post("/", content=b"stop").status_code for _ in range(6)}


def test_no_request_goes_to_a_node_that_is_frozen_or_has_no_database(three, user):
    three[0].running.clear()
    three[1].has_database = False
    assert statuses_of_six_posts(user) == {200}
    assert [node.posts for node in three] == [[], [], [b"stop"] * 6]


def test_without_a_database_a_node_still_answers_and_none_is_left_out_afterwards(three, user):
    for node in three:
        node.has_database = False
    assert statuses_of_six_posts(user) == {503}
    assert [post for node in three for post in node.posts] == [b"stop"] * 6
    three[1].has_database = True
    assert statuses_of_six_posts(user) == {200}


def test_an_export_may_be_slow_and_the_stream_is_passed_on_as_it_comes(user):
    assert user.get("/export/a%2Fb?year=2026").text == "/export/a%2Fb?year=2026"
    with user.stream("GET", "/events/") as events:
        assert next(events.iter_lines()) == "beat"
