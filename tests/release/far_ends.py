"""The outside world of a pinned centre, on loopback."""

import asyncio
import threading
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

from kopis.ports.dmr import HomebrewMaster
from tests.support.pdus import SUBMIT_SM
from tests.support.smsc import RESPONSE, SmsCentre
from tests.support.tones import FarRadio
from tests.support.warning import Transmitter

SECRET = "made-up secret of the webhook"


def webhook_link(port):
    url = f"http://127.0.0.1:{port}/"
    return f'[[webhook]]\nname = "hq"\nurl = "{url}"\nsecret = "{SECRET}"\nevents = ["cap", "incident"]\n'


@contextmanager
def far_ends():
    """`links` is their part of `kopis.toml`, and `posts` holds each webhook's headers and body."""
    with ExitStack() as stack:
        smsc = stack.enter_context(SmsCentre("o2"))
        stack.callback((transmitter := Transmitter().switch_on()).switch_off)
        stack.callback((radio := FarRadio()).close)
        posts = []
        links = [
            smsc.link('numbers = ["112"]'),
            transmitter.link,
            radio.link('name = "Jihlava"'),
            webhook_link(stack.enter_context(_receiver(posts))),
            '[[dmr]]\nregion = "CZ063"\nnetwork_id = 63\npassword = "made-up"\n'
            f"port = {stack.enter_context(_dmr_master())}\n",
        ]
        yield SimpleNamespace(smsc=smsc, radio=radio, posts=posts, links="".join(links))


def accept_every_text(bind):
    def answer():
        while request := bind.read():
            if not request.command & RESPONSE:
                bind.answer(
                    request, b"%d\0" % (1000 + request.sequence) if request.command == SUBMIT_SM else b""
                )

    threading.Thread(target=answer, daemon=True).start()


@contextmanager
def _receiver(posts):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            posts.append(({name.lower(): value for name, value in self.headers.items()}, body))
            self.send_response(204)
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server.server_port
        finally:
            server.shutdown()


@contextmanager
def _dmr_master():
    loop, master = asyncio.new_event_loop(), HomebrewMaster("made-up")
    loop.run_until_complete(master.__aenter__())
    (thread := threading.Thread(target=loop.run_forever, daemon=True)).start()
    try:
        yield master.port
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.run_until_complete(master.__aexit__(None, None, None))
        loop.close()
