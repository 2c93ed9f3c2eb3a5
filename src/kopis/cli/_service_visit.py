"""What the commands of `kopis kpps service` share: a visit to the controller, and a person's consent."""

import asyncio
import getpass
import os
import re
import sys
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import typer

from kopis._accents import unaccented
from kopis.errors import KopisError
from kopis.field.service import ServiceSession, read_keys
from kopis.field.service.session import PING_PERIOD, Readable
from kopis.ports.serial import SerialLine
from kopis.protocols.jsvv.service import Keys


@asynccontextmanager
async def visit(context: typer.Context) -> AsyncIterator[ServiceSession]:
    options = context.obj
    if not options["port"]:
        context.fail("Give --port before the command: kopis kpps service --port PORT COMMAND")
    line = SerialLine(options["port"], options["baud"])
    session = ServiceSession(line, options["operator"] or _login_name())
    async with line:
        await line.wait_connected()
        await session.begin()
        yield session


async def updated(context: typer.Context, kind: type[Readable], **changes: Any) -> Readable:
    """The controller's value, after those of the changes that were given."""
    given = {name: value for name, value in changes.items() if value is not None}
    replace(kind(), **given)  # a value out of range is refused before the controller is touched
    async with visit(context) as session:
        value = replace(await session.read(kind), **given)
        if given:
            await session.change(value)
        return value


async def confirm(session: ServiceSession, question: str, yes: bool) -> None:
    """Keeps the visit alive while the person thinks."""
    if yes:
        return
    print(f"{question} Type yes: ", end="", file=sys.stderr, flush=True)
    loop = asyncio.get_running_loop()
    typed: asyncio.Future[bytes] = loop.create_future()

    def read() -> None:
        answer = b""
        with suppress(OSError):
            answer = os.read(0, 100)  # not sys.stdin, whose lock would hold up the exit after Ctrl-C
        with suppress(RuntimeError):
            loop.call_soon_threadsafe(typed.set_result, answer)

    threading.Thread(target=read, daemon=True).start()
    while not (await asyncio.wait([typed], timeout=PING_PERIOD))[0]:
        await session.ping()
    if typed.result().strip().lower() not in (b"yes", b"y", b"ano"):
        raise KopisError("Not confirmed, so nothing was changed. In a script, add --yes.")


def keys_in(file: Path) -> Keys:
    if re.search(r"[A-Za-z0-9+/]{43}=", str(file)) and not file.exists():
        raise KopisError("Give the name of a file, never a key: a command line is no secret.")
    return read_keys(file)


def addresses_in(text: str | None) -> tuple[int, ...] | None:
    if text is None:
        return None
    words = [] if text.strip().lower() == "none" else words_in(text)
    if wrong := [word for word in words if not re.fullmatch("[0-9]{1,20}", word)]:
        raise KopisError(f"{wrong[0]!r} is not an address: write whole numbers with commas between, or none.")
    return tuple(map(int, words))


def words_in(text: str) -> list[str]:
    return re.findall(r"[^,;\s]+", text)


def _login_name() -> str:
    try:
        name = unaccented(getpass.getuser())
    except (KeyError, OSError):
        name = ""
    return re.sub(r"[^\w.-]", "", name, flags=re.ASCII)[:20] or "kopis"
