"""Other people's SIP on loopback: baresip as a telephone, SIPp with a scenario, Kamailio as a registrar.

All of them block. In an asyncio test, wait for them with `asyncio.to_thread`.
"""

import json
import secrets
import select
import socket
import subprocess
import wave
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from tests.support.commands import wait_until
from tests.support.outside import program

HOST, RATE = "127.0.0.1", 8000

_WAV_HEADER = 44  # bytes


def free_ports(count=1):
    """The first of a row that is free on UDP and TCP. It is even, and no port that the system picks."""
    for _ in range(100):
        first = 10_000 + 2 * secrets.randbelow(4000)
        try:
            with ExitStack() as probes:
                for port in range(first, first + count):
                    for kind in (socket.SOCK_DGRAM, socket.SOCK_STREAM):
                        probes.enter_context(socket.socket(type=kind)).bind((HOST, port))
        except OSError:
            continue
        return first
    raise OSError(f"found no {count} free ports in a row")


def _is_bound(port, transport):
    """Looks, and does not probe: SIPp would count a probe as a call."""
    rows = (line.split() for line in Path("/proc/net", transport).read_text().splitlines())
    return any(row[1] == f"0100007F:{port:04X}" and (transport == "udp" or row[3] == "0A") for row in rows)


@contextmanager
def _running(command, folder, is_ready, stop=subprocess.Popen.kill):
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "log").open("w") as log:
        process = subprocess.Popen(
            list(map(str, command)), cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log
        )
    try:
        wait_until(lambda: process.poll() is not None or is_ready())
        yield process
    finally:
        stop(process)
        process.wait()


def strength(samples, hertz):
    """The amplitude of that tone, from 0 to 1, in pieces short enough to forgive a lost packet."""
    piece = RATE // 10
    pieces = samples[: len(samples) // piece * piece].reshape(-1, piece)
    wave_of = np.exp(-2j * np.pi * hertz * np.arange(piece) / RATE)
    return float(np.median(2 * np.abs(pieces @ wave_of) / piece)) if len(pieces) else 0.0


class Baresip:
    """A telephone at `uri`, driven through its control socket."""

    def __init__(self, folder, number, port, control):
        self.folder, self.port, self.uri = folder, port, f"sip:{number}@{HOST}:{port}"
        self._control, self._unread, self._events = control, b"", []

    def dial(self, uri):
        self._command("dial", uri)

    def accept(self):
        self._command("accept")

    def press(self, digits):
        self._command("sndcode", digits)

    def hold(self):
        self._command("hold")

    def resume(self):
        self._command("resume")

    def hang_up(self):
        self._command("hangup")

    def events(self, kind):
        """So far, of a kind such as CALL_INCOMING, CALL_ESTABLISHED, CALL_DTMF_START or CALL_CLOSED."""
        if select.select([self._control], [], [], 0)[0]:
            self._unread += self._control.recv(1 << 20)
        while True:  # netstrings
            length, colon, rest = self._unread.partition(b":")
            if not colon or len(rest) <= int(length):
                return [event for event in self._events if event.get("type") == kind]
            self._events.append(json.loads(rest[: int(length)]))
            self._unread = rest[int(length) + 1 :]

    def wait_for(self, kind, count=1):
        """That event. Its `param` is the digit, or why the call was closed."""
        return wait_until(lambda: self.events(kind)[count - 1 :])[0]

    def heard(self):
        """All samples of its latest call so far, from -1 to 1."""
        dumps = sorted(self.folder.glob("dump-*-dec.wav"))
        data = dumps[-1].read_bytes()[_WAV_HEADER:] if dumps else b""
        return np.frombuffer(data[: len(data) // 2 * 2], "<i2") / 32768

    def hears(self, hertz):
        """In the last half second of sound that it got."""
        return strength(self.heard()[-RATE // 2 :], hertz) > 0.03

    def _command(self, name, parameters=""):
        text = json.dumps({"command": name, "params": parameters}).encode()
        self._control.sendall(b"%d:%s," % (len(text), text))


@contextmanager
def baresip(folder, number="601000002", *, hertz=440, answers=True, codec="PCMA", seconds=300):
    """It sends a tone for `seconds`, then hangs up. It takes no URN and no multipart body."""
    command = [program("baresip"), "-4", "-f", folder]
    folder.mkdir(parents=True, exist_ok=True)
    port = free_ports(20)  # it takes the next for TLS
    with wave.open(str(folder / "tone.wav"), "wb") as tone:
        tone.setparams((1, 2, RATE, 0, "NONE", ""))
        second = 0.3 * 32767 * np.sin(2 * np.pi * hertz * np.arange(RATE) / RATE)
        tone.writeframes(second.astype("<i2").tobytes() * seconds)
    mode = "auto" if answers else "manual"
    (folder / "accounts").write_text(
        f"<sip:{number}@{HOST}>;regint=0;answermode={mode};audio_codecs={codec}\n"
    )
    (folder / "config").write_text(f"""
sip_listen {HOST}:{port}
net_interface {HOST}
dns_server {HOST}:{port + 3}
ctrl_tcp_listen {HOST}:{port + 2}
rtp_ports {port + 4}-{port + 19}
audio_source aufile,{folder}/tone.wav
audio_player aubridge,nil
audio_alert aubridge,alert
snd_path {folder}
module_path /usr/lib/baresip/modules
module g711.so
module aufile.so
module aubridge.so
module sndfile.so
module_app account.so
module_app menu.so
module_app ctrl_tcp.so
""")
    with _running(command, folder, lambda: _is_bound(port + 2, "tcp")) as process:
        assert process.poll() is None, (folder / "log").read_text()
        with socket.create_connection((HOST, port + 2)) as control:
            yield Baresip(folder, number, port, control)


class Sipp:
    def __init__(self, folder, port, process):
        self.folder, self.port, self.process = folder, port, process

    def finish(self, seconds=60):
        """Waits for its calls, and fails with its complaints unless all went as the scenario says."""
        status = self.process.wait(seconds)
        logs = (path.read_text(errors="replace")[-3000:] for path in sorted(self.folder.glob("*log")))
        assert status == 0, "\n".join(logs)


@contextmanager
def sipp(folder, scenario, *options, to=None, transport="udp", calls=1, service="112"):
    """`scenario` is XML, or a built-in one's name. It calls the port `to`, or else waits for calls."""
    folder.mkdir(parents=True, exist_ok=True)
    if is_xml := "<" in scenario:
        (folder / "scenario.xml").write_text(scenario)
    port = free_ports(8)
    command = [
        *(program("sipp"), *(("-sf", "scenario.xml") if is_xml else ("-sn", scenario))),
        *([f"{HOST}:{to}"] if to else []),
        *("-i", HOST, "-p", port, "-ci", HOST, "-cp", port + 2, "-mi", HOST, "-mp", port + 4, "-bind_local"),
        *("-t", {"udp": "u1", "tcp": "t1"}[transport], "-m", calls, "-s", service, "-nostdin", "-trace_err"),
        *options,
    ]
    with _running(command, folder, lambda: to or _is_bound(port, transport)) as process:
        yield Sipp(folder, port, process)


@contextmanager
def kamailio(folder, password, *, algorithm="MD5", least_seconds=60):
    """Its port. Any user registers with this password; other requests are relayed to who is registered."""
    command = [
        program("kamailio", "/usr/sbin"),
        "-f",
        "kamailio.cfg",
        "-DD",
        "-E",
        "-Y",
        folder,
        "-w",
        folder,
    ]
    folder.mkdir(parents=True, exist_ok=True)
    port = free_ports()
    modules = ("tm", "sl", "rr", "pv", "textops", "siputils", "usrloc", "registrar", "auth")
    loading = "\n".join(f'loadmodule "{name}.so"' for name in modules)
    (folder / "kamailio.cfg").write_text(f"""#!KAMAILIO
listen=udp:{HOST}:{port}
listen=tcp:{HOST}:{port}
children=1
tcp_children=1
auto_aliases=no
dns=no
rev_dns=no
{loading}
modparam("auth", "algorithm", "{algorithm}")
modparam("registrar", "min_expires", {least_seconds})
modparam("registrar", "min_expires_mode", 1)
request_route {{
    if (has_totag()) {{
        if (loose_route() || t_check_trans()) t_relay();
        exit;
    }}
    if (is_method("CANCEL")) {{
        if (t_check_trans()) t_relay();
        exit;
    }}
    if (!pv_auth_check("$fd", "{password}", "0", "0")) {{
        auth_challenge("$fd", "1");
        exit;
    }}
    if (is_method("REGISTER")) {{
        save("location");
        exit;
    }}
    if (!lookup("location")) {{
        sl_send_reply("404", "Not Found");
        exit;
    }}
    record_route();
    t_relay();
}}
""")
    # Only when it is asked to stop does it end its children too.
    with _running(command, folder, lambda: _is_bound(port, "tcp"), subprocess.Popen.terminate) as process:
        assert process.poll() is None, (folder / "log").read_text()
        yield port
