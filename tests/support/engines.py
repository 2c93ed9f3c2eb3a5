"""The media engines and their peers, on loopback alone."""

import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from kopis.ports.media import Embedded
from tests.support.commands import free_port, wait_until


@contextmanager
def embedded(folder, **changes):
    """Gives its settings. It runs as under systemd, so it does not end when no node is connected."""
    settings = Embedded(
        **{"control": ("127.0.0.1", free_port()), "folder": folder, "secret": "made-up"} | changes
    )
    code = f"""
from pathlib import PosixPath
from kopis.media import run
from kopis.ports.media import Embedded
run(Embedded(**{vars(settings)!r}))
"""
    with _running(
        [sys.executable, "-c", code], Path(folder) / "media.log", lambda: _takes_tcp(settings.control)
    ):
        yield settings


def _takes_tcp(address):
    with socket.socket() as probe:
        return probe.connect_ex(address) == 0


@contextmanager
def _running(command, log, is_ready):
    log.parent.mkdir(parents=True, exist_ok=True)
    with log.open("a") as output:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
    try:
        wait_until(lambda: process.poll() is not None or is_ready())
        assert process.poll() is None, log.read_text()
        yield process
    finally:
        process.kill()
        process.wait()
