"""Sets up a controller that then sounds a siren, and keeps its folder and the service tool's backup."""

import base64
import json
import shutil
import socket
import sys
from pathlib import Path

from kopis.protocols import pocsag
from kopis.protocols.audio import to_pcm
from kopis.protocols.jsvv import PRESETS
from kopis.protocols.jsvv.layer1 import page_for
from tests.release.controller import memory_in
from tests.support.kpps import ANY_PORT, controller, running
from tools.pin_release.record import write


def main(made):
    here, kept = Path(), Path("kept")
    kept.mkdir()
    keys = "".join(base64.b64encode(bytes([number]) * 32).decode() + "\n" for number in (1, 2, 3, 4))
    (kept / "keys.txt").write_text(keys)
    (kept / "keys.txt").chmod(0o600)
    with socket.create_server(("127.0.0.1", 0)) as transmitter:
        audio = f"tcp://127.0.0.1:{transmitter.getsockname()[1]}"
        with (
            controller(kept, "--device-port", ANY_PORT, "--audio", audio) as kpps,
            running(here / "siren.log", "device", "run", "electronic", "--port", kpps.port("device")),
            transmitter.accept()[0] as air,
        ):
            _ask(kpps, "settings", "--device", "electronic", "--protocol", "1", "--blocking-time", "90")
            _ask(kpps, "layer1", "--network", "63", "--addresses", "1200001,1200002")
            _ask(kpps, "addresses", "--individual", "1201", "--region", "63", "--group-a", "11,12")
            _ask(kpps, "keys", kept / "keys.txt")
            air.sendall(to_pcm(pocsag.encode([page_for(PRESETS["flood-wave"].order, 1_200_002, 63)])))
            kpps.says("confirmed")
            _ask(kpps, "backup", kept / "backup.json")
            log = json.loads(_ask(kpps, "log", "--format", "json"))
    (kept / "kpps.log").unlink()
    shutil.make_archive(made / "controller", "zip", kept)
    write(made / "controller.json", {"memory": memory_in(kept / "kpps"), "log": log})


def _ask(kpps, *arguments):
    done = kpps.service("--operator", "technik", *arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout


if __name__ == "__main__":
    main(Path(sys.argv[1]))
