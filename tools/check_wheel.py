"""Installs Kopis from its wheel, or from a git URL, outside the checkout; then runs the demo, not as root."""

import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

ROOT = Path(__file__).parents[1]
NOBODY = {"user": 65534, "group": 65534, "extra_groups": []} if os.geteuid() == 0 else {}
# Root's own Python may lie where nobody else can read it.
PYTHON = "/usr/bin/python3" if NOBODY else sys.executable
LOOPBACK = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def install(folder, source):
    subprocess.run([PYTHON, "-m", "venv", folder / "venv"], check=True)
    pip = [folder / "venv/bin/pip", "--quiet"]
    if not source:
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
        [source] = folder.glob("kopis-*.whl")
    subprocess.run([*pip, "install", "--no-compile", source], check=True)


def check_contents(folder):
    """All but the catalogues' sources is needed at run time."""
    [installed] = folder.glob("venv/lib/*/site-packages/kopis")
    listed = subprocess.run(
        ["git", "ls-files"], cwd=ROOT / "src/kopis", capture_output=True, text=True, check=True
    )
    wanted = [re.sub(r"\.po$", ".mo", name) for name in listed.stdout.splitlines()]
    assert [name for name in wanted if not (installed / name).exists()] == []


def check_demo(folder):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [folder / "venv/bin/kopis", "demo", "--port", str(port)]
    demo = subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True, env={}, **NOBODY)
    try:
        assert "ready" in demo.stdout.readline()
        page = LOOPBACK.open(f"http://127.0.0.1:{port}/login/").read().decode()
        assert "Přihlásit se" in page
        for path in [*re.findall(r'href="(/static/[^"]+)"', page), "/static/console/incident.js"]:
            assert LOOPBACK.open(f"http://127.0.0.1:{port}{path}").read()
    finally:
        demo.send_signal(signal.SIGINT)
    assert demo.wait(60) == 0


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch).chmod(0o777)
        install(Path(scratch), "".join(sys.argv[1:]))
        check_contents(Path(scratch))
        check_demo(Path(scratch))
    print("The installed Kopis runs.")
