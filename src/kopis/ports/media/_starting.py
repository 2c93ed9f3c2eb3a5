"""Starting the embedded engine so that it outlives the node."""

import asyncio
import json
import os
import subprocess
import sys
import threading
import time
from dataclasses import asdict

from kopis.ports._link import reason
from kopis.ports.media._embedded import Embedded, EmbeddedEngine
from kopis.ports.media._engine import EngineDown

_START_SECONDS = 30
_LOG = "media.log"


async def start(settings: Embedded) -> None:
    """Returns once an engine answers. If two nodes start one each, the one without the port ends."""
    process: subprocess.Popen[bytes] | None = None
    deadline = time.monotonic() + _START_SECONDS
    while True:
        has_ended = process is not None and process.returncode is not None
        try:
            return await _probe(settings)
        except EngineDown as error:
            if isinstance(error.__cause__, PermissionError) or time.monotonic() > deadline:
                raise
            if has_ended:
                raise EngineDown(f"The media engine did not start: {_last_words(settings)}") from None
        process = process or await asyncio.to_thread(_spawn, settings)
        await asyncio.sleep(0.05)


async def _probe(settings: Embedded) -> None:
    engine = EmbeddedEngine(settings)
    try:
        await engine.survey()
    finally:
        await engine.close()


def _spawn(settings: Embedded) -> subprocess.Popen[bytes]:
    try:
        settings.folder.mkdir(0o700, parents=True, exist_ok=True)
        with open(
            settings.folder / _LOG, "ab", opener=lambda path, flags: os.open(path, flags, 0o600)
        ) as log:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", "kopis.media"],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                start_new_session=True,  # what ends the node's group must spare the calls
            )
    except OSError as error:
        raise EngineDown(
            f"The media engine can't be started in {settings.folder}: {reason(error)}."
        ) from None
    # The secret goes through the pipe, where other users can't see it. The thread then reaps the process.
    written = json.dumps(asdict(settings), default=str).encode()
    threading.Thread(target=process.communicate, args=[written], name="media engine", daemon=True).start()
    return process


def _last_words(settings: Embedded) -> str:
    lines = (settings.folder / _LOG).read_text(errors="replace").splitlines()
    return lines[-1] if lines else "it left no word in its log."
