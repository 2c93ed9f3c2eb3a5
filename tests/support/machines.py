"""Other systems' documents, written without the project's writers, and a web server of theirs."""

import re
import threading
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count

from tests.support.outside import ROOT

EXAMPLES = ROOT / "docs" / "examples"
NO_LINK = {"ObjectTpiId": None, "ObjectArchId": None, "ObjectInv": None}
SENDER = "weather@service.example"
_numbers = count(1)


def railway_alarm(**items):
    """The manual's example, sent now, with these items changed. `None` leaves one out."""
    text = (EXAMPLES / "railway-alarm.xml").read_text()
    for name, value in {"Timestamp": datetime.now(UTC).isoformat(), **items}.items():
        element = "" if value is None else f"<{name}>{value}</{name}>"
        text, found = re.subn(f"<{name}>.*?</{name}>", lambda _, new=element: new, text, flags=re.S)
        assert found, name
    return text.encode()


def together(*messages):
    """The events of all in one message."""
    events = b"".join(re.search(rb"<Event>.*</Event>", each, re.S)[0] for each in messages)
    return re.sub(rb"<Event>.*</Event>", lambda _: events, messages[0], flags=re.S)


def in_hours(hours):
    return (datetime.now(UTC) + timedelta(hours=hours)).isoformat(timespec="seconds")


def _elements(items):
    return "".join(f"<{name}>{value}</{name}>" for name, value in items.items() if value is not None)


def info(event="Vítr", severity="Moderate", orps=("6105",), area="", **more):
    codes = "".join(f"<geocode><valueName>CISORP</valueName><value>{code}</value></geocode>" for code in orps)
    items = {"language": "cs", "event": event, "severity": severity, "certainty": "Likely", **more}
    return f"<info>{_elements(items)}<area><areaDesc>Somewhere</areaDesc>{area}{codes}</area></info>"


NO_WARNING = info("Žádná výstraha", "Minor", certainty="Unlikely", responseType="None")


def alert(*infos, after=None, **header):
    """An Alert, or an Update of the message `after`. Each is sent a second later than the one before."""
    number = next(_numbers)
    sent = datetime.now(UTC) - timedelta(hours=1) + timedelta(seconds=number)
    items = {"identifier": f"id-{number}", "sender": SENDER, "sent": sent.isoformat(timespec="seconds")}
    items |= {"status": "Actual", "msgType": "Update" if after else "Alert", "scope": "Public"}
    if after:
        named = (re.search(f"<{name}>(.*?)<", after.decode())[1] for name in ("sender", "identifier", "sent"))
        items["references"] = ",".join(named)
    body = _elements(items | header) + "".join(infos)
    return f'<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">{body}</alert>'.encode()


@dataclass
class Visit:
    path: str
    headers: dict
    body: bytes
    status: int = 0


class WebServer:
    """On loopback. `answer(visit)` gives a status, a body and headers."""

    def __init__(self, answer):
        self.answer, self.visits = answer, []
        outer = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                visit = Visit(self.path, {name.lower(): text for name, text in self.headers.items()}, body)
                visit.status, content, headers = outer.answer(visit)
                outer.visits.append(visit)
                self.send_response(visit.status)
                for name, value in {"Content-Length": len(content), **headers}.items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(content)

            def do_POST(self):
                self.do_GET()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def at(self, path):
        return [visit for visit in self.visits if visit.path == path]

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()
