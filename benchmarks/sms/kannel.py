"""Kannel's bearerbox with its spool store. It listens on every interface, so it gets a network of its own."""

import fcntl
import os
import shutil
import socket
import struct
import subprocess
import sys
from contextlib import contextmanager

from tests.support.commands import free_port

_SET_FLAGS, _UP = 0x8914, 0x1
_UNSHARE = ["unshare", "--user", "--map-root-user", "--net"]


def enter_private_network():
    """Starts this program anew where there is only loopback. Returns whether Kannel can run."""
    if [name for _, name in socket.if_nameindex()] == ["lo"]:
        with socket.socket() as any_socket:
            fcntl.ioctl(any_socket, _SET_FLAGS, struct.pack("16sH14x", b"lo", _UP))
        return bool(_program())
    if not os.environ.get("KOPIS_UNSHARED") and shutil.which("unshare") and _can_unshare():
        os.execvpe(
            "unshare", [*_UNSHARE, sys.executable, *sys.orig_argv[1:]], {**os.environ, "KOPIS_UNSHARED": "1"}
        )
    return False


@contextmanager
def running(folder, smsc_port):
    (spool := folder / "spool").mkdir(parents=True)
    (config := folder / "kannel.conf").write_text(
        f"""group = core
admin-port = {free_port()}
admin-interface = 127.0.0.1
admin-password = made-up
smsbox-port = {free_port()}
store-type = spool
store-location = {spool}

group = smsc
smsc = smpp
host = 127.0.0.1
port = {smsc_port}
transceiver-mode = true
smsc-username = kannel
smsc-password = made-up
system-type = ""

group = smsbox
bearerbox-host = 127.0.0.1
"""
    )
    with subprocess.Popen([_program(), "-v", "4", config], stdout=subprocess.DEVNULL) as process:
        try:
            yield spool
        finally:
            process.kill()


def _program():
    return shutil.which("bearerbox", path=f"{os.environ['PATH']}:/usr/sbin")


def _can_unshare():
    return subprocess.run([*_UNSHARE, "true"], capture_output=True).returncode == 0
