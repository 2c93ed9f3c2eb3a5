"""The media engines and Kamailio, on loopback alone.

Debian's programs run with the files of deploy/voice, in which only addresses, ports, paths and the secret are
replaced.
"""

import fcntl
import os
import random
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from kopis.ports.media import Embedded, Janus
from tests.support.commands import free_port, wait_until
from tests.support.outside import ROOT, program

LOOPBACK, SECRET = "127.0.0.1", "made-up"
_SHIPPED = ROOT / "deploy" / "voice"
_PORTS_IN_A_BLOCK = 1000


class Program:
    """A process with its children. `kill()` and then `start()` is a crash and a restart."""

    def __init__(self, command, log, is_ready):
        self._command, self.log, self._is_ready = [str(word) for word in command], log, is_ready

    def start(self):
        self.log.parent.mkdir(parents=True, exist_ok=True)
        with self.log.open("a") as output:
            self.process = subprocess.Popen(
                self._command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, process_group=0
            )
        try:
            wait_until(lambda: self.process.poll() is not None or self._is_ready())
            assert self.process.poll() is None, self.log.read_text()
        except BaseException:
            self.kill()
            raise
        return self

    def kill(self):
        if self.process.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()


@contextmanager
def embedded(folder, programs=None, **changes):
    """Gives `Embedded`. It runs as under systemd, so it does not end when no node is connected.

    A dictionary given as `programs` gets its `Program`, under "embedded".
    """
    settings = Embedded(**{"control": (LOOPBACK, free_port()), "folder": folder, "secret": SECRET} | changes)
    code = f"""
from pathlib import PosixPath
from kopis.media import run
from kopis.ports.media import Embedded
run(Embedded(**{vars(settings)!r}))
"""
    command = [sys.executable, "-c", code]
    with Program(command, folder / "media.log", lambda: _takes_tcp(settings.control[1])) as running:
        _note(programs, embedded=running)
        yield settings


@contextmanager
def janus(folder, programs=None):
    """Gives `Janus`. `programs` gets "janus" and "rtpengine". Browsers need `in_own_network`."""
    api, admin, ng = free_port(), free_port(), free_udp_port()
    with ExitStack() as stack:
        first = stack.enter_context(block_of_ports())
        changes = {
            "/etc/janus": folder,
            "CHANGE-THE-SECRET": SECRET,
            "= 8088": f"= {api}",
            "= 7088": f"= {admin}",
            ":2223": f":{ng}",
            "20000-20999": f"{first}-{first + 99}",
            "21000-21999": f"{first + 100}-{first + 399}",
            "= 30000": f"= {first + 400}",
            "= 33999": f"= {first + 999}",
            "192.0.2.20": LOOPBACK,
            "198.51.100.20": LOOPBACK,
        }
        _install(["*.jcfg", "rtpengine.conf"], folder, changes)
        mixer = [program("janus"), "--disable-colors", "-F", folder, "-C", folder / "janus.jcfg"]
        relay = [program("rtpengine"), "-f", "-E", f"--config-file={folder / 'rtpengine.conf'}"]
        mixer = Program(mixer, folder / "janus.log", lambda: _takes_tcp(api) and _takes_tcp(admin))
        relay = Program(relay, folder / "rtpengine.log", lambda: _answers(ng, b"1 d7:command4:pinge"))
        _note(programs, janus=stack.enter_context(mixer), rtpengine=stack.enter_context(relay))
        url, admin_url = f"http://{LOOPBACK}:{api}/janus", f"http://{LOOPBACK}:{admin}/admin"
        yield Janus(url, (LOOPBACK, ng), folder / "shared", SECRET, admin_url)


@contextmanager
def kamailio(folder, nodes, trunks, port=None):
    """Gives its address, for UDP and TCP. `nodes` and `trunks` are addresses.

    Calls are taken from any port of a trunk's host, and go out to the first trunk.
    """
    port = port or free_udp_port()
    changes = {"/etc/kamailio": folder, ":5060": f":{port}", "198.51.100.10": LOOPBACK}
    _install(["kamailio.cfg"], folder, changes)
    lines = {
        "1 sip:192.0.2.11:5060 8\n1 sip:192.0.2.12:5060 8\n": "".join(f"1 sip:{h}:{p} 8\n" for h, p in nodes),
        "2 sip:203.0.113.1:5060\n": "".join(f"2 sip:{h}:{p}\n" for h, p in trunks),
    }
    _install(["dispatcher.list"], folder, lines)
    command = [program("kamailio", "/usr/sbin"), "-f", folder / "kamailio.cfg", "-DD", "-E", "-Y", folder]
    with Program(command, folder / "kamailio.log", lambda: _takes_tcp(port)):
        yield LOOPBACK, port


def in_own_network(*command):
    """The command to run that one where Janus can meet a browser.

    Janus's ICE passes over every loopback interface, whatever its settings. So the command gets a network of
    its own, which leads nowhere, and in which a second interface also has the address 127.0.0.1.
    """
    ip = program("ip", f"/usr/sbin:/sbin:{os.defpath}")
    steps = ["link set lo up", "link add near type veth peer name far", "address add 127.0.0.1/32 dev near"]
    script = "".join(f"{ip} {step} && " for step in [*steps, "link set near up", "link set far up"])
    unshare = [program("unshare"), "--net", *(["--map-root-user"] if os.geteuid() else [])]
    return [*unshare, "sh", "-c", f'{script}exec "$@"', "sh", *command]


def free_udp_port():
    """It is free for TCP too."""
    while True:
        with socket.socket(type=socket.SOCK_DGRAM) as probe, suppress(OSError):
            probe.bind((LOOPBACK, port := free_port()))
            return port


def _note(programs, **running):
    if programs is not None:
        programs.update(running)


def _install(patterns, folder, changes):
    """Each change must find its place, or a program could be left with an address that is not loopback."""
    folder.mkdir(parents=True, exist_ok=True)
    texts = {path.name: path.read_text() for pattern in patterns for path in _SHIPPED.glob(pattern)}
    for old, new in changes.items():
        assert any(old in text for text in texts.values()), old
        texts = {name: text.replace(old, str(new)) for name, text in texts.items()}
    for name, text in texts.items():
        (folder / name).write_text(text)


@contextmanager
def block_of_ports():
    """The first of a thousand, below those that the system hands out, which no other test has."""
    for first in random.sample(range(10000, 32000, _PORTS_IN_A_BLOCK), 22):
        with (Path(tempfile.gettempdir()) / f"kopis-ports-{os.geteuid()}-{first}.lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield first
            return
    raise AssertionError("every block of ports is taken")


def _takes_tcp(port):
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0


def _answers(port, request):
    with socket.socket(type=socket.SOCK_DGRAM) as probe, suppress(TimeoutError):
        probe.settimeout(0.1)
        probe.sendto(request, (LOOPBACK, port))
        return probe.recv(2048)
