import asyncio
import os
import termios

import pytest

from kopis.ports.serial import PortError, SerialLine, connected_pair
from tests.support.commands import free_port


async def read_exactly(line, count):
    data = b""
    async with asyncio.timeout(30):
        while len(data) < count:
            data += await line.read()
    return data


def plug_in(link):
    """A pseudo-terminal under a lasting name, as udev gives one to a USB adapter."""
    far, near = os.openpty()
    link.unlink(missing_ok=True)
    link.symlink_to(os.ttyname(near))
    return far, near


async def test_a_terminal_is_set_to_9600_8n1_and_passes_every_byte(tmp_path):
    far, near = plug_in(tmp_path / "tty")
    async with SerialLine(str(tmp_path / "tty")) as line:
        iflag, _, cflag, _, _, speed, _ = termios.tcgetattr(near)
        assert speed == termios.B9600
        assert cflag & (termios.CSIZE | termios.PARENB | termios.CSTOPB | termios.CRTSCTS) == termios.CS8
        assert not iflag & (termios.IXON | termios.IXOFF)
        os.write(far, bytes(range(256)))
        assert await read_exactly(line, 256) == bytes(range(256))
        assert line.write(b"?\x0a\x0d\x03%")
        assert await asyncio.to_thread(os.read, far, 5) == b"?\x0a\x0d\x03%"
    os.close(far)
    os.close(near)


async def test_an_unplugged_port_is_reopened_and_nothing_stale_is_sent(tmp_path):
    ends, changes = plug_in(tmp_path / "tty"), asyncio.Queue()
    async with asyncio.timeout(30), SerialLine(str(tmp_path / "tty"), on_change=changes.put_nowait) as line:
        assert await changes.get() is True
        (tmp_path / "tty").unlink()
        for end in ends:
            os.close(end)
        assert await changes.get() is False
        assert not line.write(b"stale")
        far, near = plug_in(tmp_path / "tty")
        assert await changes.get() is True
        assert line.write(b"fresh")
        assert await asyncio.to_thread(os.read, far, 100) == b"fresh"
    os.close(far)
    os.close(near)


async def test_a_patient_line_waits_for_its_serial_server():
    address = f"127.0.0.1:{free_port()}"
    async with asyncio.timeout(30), SerialLine(f"socket://{address}", patient=True) as client:
        assert not client.connected
        async with SerialLine(f"listen://{address}") as server:
            await client.wait_connected()
            client.write(b"?%")
            assert await read_exactly(server, 2) == b"?%"


async def test_a_read_that_times_out_loses_nothing():
    async with connected_pair() as (near, far):
        assert await near.read(within=0.01) == b""
        far.write(b"+p%")
        assert await read_exactly(near, 3) == b"+p%"


@pytest.mark.parametrize(
    ("port", "complaint"),
    [
        ("{}/none", "no such file"),
        ("{}/plain", "not a serial port"),
        ("socket://127.0.0.1", "is not a port"),
        ("", "is not a port"),
    ],
)
async def test_a_wrong_port_is_refused_with_the_cause(tmp_path, port, complaint):
    (tmp_path / "plain").touch()
    with pytest.raises(PortError, match=complaint):
        await SerialLine(port.format(tmp_path)).open()
