"""Network namespaces for the three sites. The rig's own is the fourth place, and none leads anywhere."""

import fcntl
import os
import signal
import struct
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from tests.faults.sites import router
from tests.support.commands import wait_until

SITES = {"a": "192.0.2.1", "b": "192.0.2.2", "c": "192.0.2.3"}
OUTSIDE = "192.0.2.100"  # nginx, the media engine, the users and the far ends of all links

_TUNSETIFF, _TUN_WITHOUT_HEADER = 0x400454CA, 0x1001
_IS_ISOLATED = "KOPIS_RIG_IS_ISOLATED"


def isolate():
    """Starts this program again with a network and a process table of its own. All in them ends with it."""
    if _IS_ISOLATED in os.environ:
        return
    if os.geteuid():
        sys.exit("only root can make network namespaces")
    unshare = ["unshare", "--net", "--ipc", "--pid", "--mount-proc", "--kill-child"]
    # The shell stays as the first process, which buries the orphans.
    shell = ["sh", "-c", 'mount -t tmpfs none /dev/shm && "$@"; exit $?', "sh"]
    os.execvpe(
        "unshare", [*unshare, *shell, sys.executable, *sys.orig_argv[1:]], os.environ | {_IS_ISOLATED: "1"}
    )


class Network:
    def __init__(self, round_trip_seconds):
        assert _IS_ISOLATED in os.environ, "call isolate() first"
        devices = {address: _new_device(address) for address in (*SITES.values(), OUTSIDE)}
        ends = [f"{address}={device}" for address, device in devices.items()]
        command = [sys.executable, router.__file__, str(round_trip_seconds / 2), *ends]
        self._router = subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=devices.values(), bufsize=0)
        self._cut_off = set()
        _bring_up(OUTSIDE, [])

    def cut(self, address):
        """Nothing passes, not even a refusal."""
        self._cut_off.add(address)
        self._tell()

    def mend(self, address):
        self._cut_off.discard(address)
        self._tell()

    def close(self):
        self._router.communicate()

    def _tell(self):
        self._router.stdin.write(f"{' '.join(self._cut_off)}\n".encode())


class Machine:
    """A namespace, from power on to power off. A command that begins with `enter` runs in it."""

    def __init__(self, address):
        self._address = address
        self._holder = subprocess.Popen(["unshare", "--net", "sleep", "infinity"])
        wait_until(lambda: _namespace_of(self._holder.pid) != _namespace_of(os.getpid()))
        self.enter = ["nsenter", "--net", f"--target={self._holder.pid}"]
        subprocess.run(
            ["ip", "link", "set", "dev", _device_of(address), "netns", str(self._holder.pid)], check=True
        )
        _bring_up(address, self.enter)

    def pids(self):
        own = _namespace_of(self._holder.pid)
        everyone = (int(path.name) for path in Path("/proc").glob("[0-9]*"))
        return [pid for pid in everyone if pid != self._holder.pid and _namespace_of(pid) == own]

    def kill(self, is_victim=lambda pid: True):
        while victims := list(filter(is_victim, self.pids())):
            for how in (signal.SIGSTOP, signal.SIGKILL):  # none may see another die
                for pid in victims:
                    with suppress(ProcessLookupError):
                        os.kill(pid, how)

    def power_off(self):
        """The namespace goes too, or its kernel would later send what the dead had written."""
        self.kill()
        back = ["ip", "link", "set", "dev", _device_of(self._address), "netns", str(os.getpid())]
        subprocess.run([*self.enter, *back], check=True)
        self._holder.kill()
        self._holder.wait()


def _namespace_of(pid):
    with suppress(FileNotFoundError, ProcessLookupError, PermissionError):  # it is ending
        return Path(f"/proc/{pid}/ns/net").readlink()
    return None


def _device_of(address):
    return f"line{address.rpartition('.')[2]}"


def _new_device(address):
    device = os.open("/dev/net/tun", os.O_RDWR)
    fcntl.ioctl(device, _TUNSETIFF, struct.pack("16sH22x", _device_of(address).encode(), _TUN_WITHOUT_HEADER))
    return device


def _bring_up(address, enter):
    device = _device_of(address)
    steps = f"""link set dev lo up
        address add {address}/24 dev {device}
        link set dev {device} txqueuelen 10000 up
"""
    subprocess.run([*enter, "ip", "-batch", "-"], input=steps, text=True, check=True)
