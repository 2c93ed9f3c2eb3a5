"""A location server and a register that answer at once: everyone is in Jihlava, and nobody is registered."""

import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

_CIRCLE = b"<CircularArea><coord><X>49.396</X><Y>15.591</Y></coord><radius>700</radius></CircularArea>"


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    wbufsize = -1

    def do_POST(self):
        number = re.search(rb"\d{12}", self.rfile.read(int(self.headers["Content-Length"])))[0]
        body = b'{"persons": []}'
        if self.path == "/mlp":
            body = b"<slia><pos><msid>%s</msid><pd><shape>%s</shape></pd></pos></slia>" % (number, _CIRCLE)
        self.send_response(200)
        self.send_header("Content-Length", len(body))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class _Server(ThreadingHTTPServer):
    request_queue_size = 128

    def handle_error(self, *_):
        """The centre is killed in mid-request."""


def serve():
    """Returns the tables of `kopis.toml` that lead to them."""
    server = _Server(("127.0.0.1", 0), _Handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    url = f"http://127.0.0.1:{server.server_port}"
    return f'[[location]]\nname = "o2"\nurl = "{url}/mlp"\n[needs_register]\nurl = "{url}/register"\n'
