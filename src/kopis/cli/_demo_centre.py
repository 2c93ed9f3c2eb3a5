"""Furnishes the demo's new centre as an administrator would: with accounts, tokens and imports."""

import json
from pathlib import Path
from typing import Any

import typer
from django.db import transaction

from kopis.centre.core import accounts, folder
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.models import Role, User
from kopis.centre.core.rights import PEOPLE
from kopis.centre.db.locks import lock_all
from kopis.centre.imports.actions import run_import
from kopis.centre.imports.kinds import Job
from kopis.centre.places import maps
from kopis.drill.world import REGION, World
from kopis.tables import write_rows

_PEOPLE = {
    "dispatcher": Role.DISPATCHER,
    "dispatcher2": Role.DISPATCHER,
    "supervisor": Role.SUPERVISOR,
    "technician": Role.TECHNICIAN,
    "radio-officer": Role.RADIO_OFFICER,
    "admin": Role.ADMIN,
}
_MACHINES = [role.value for role in Role if role not in PEOPLE or role in (Role.AUDITOR, Role.DISPATCHER)]


def furnish(world: World) -> dict[str, str]:
    """Gives the world its tokens, and returns the people's passwords. Both are kept for the next start."""
    path = world.folder / "logins.json"
    if not User.objects.filter(username="admin").exists():
        with transaction.atomic():
            lock_all()
            _import_registers(world)
            folder.replace(path, json.dumps(_new_logins(), indent=2))
    logins: dict[str, dict[str, str]] = json.loads(path.read_text())
    if missing := [role for role in _MACHINES if role not in logins["tokens"]]:
        logins["tokens"] |= {
            role: accounts.add_token(f"drill-{role}", role, by=COMMAND_LINE) for role in missing
        }
        folder.replace(path, json.dumps(logins, indent=2))
    world.tokens = logins["tokens"]
    return logins["passwords"]


def import_map(given: Path | None, made_up: Path) -> None:
    """A real one stays from one start to the next."""
    last = maps.in_force()
    is_there = last is not None and maps.is_here(last)
    if given and not (
        last
        and is_there
        and given.is_file()
        and (last.source, last.source_size) == (given.name, given.stat().st_size)
    ):
        typer.echo(f"Importing {given.name}. A region takes a minute or two.")
        run_import("map", Job(given, COMMAND_LINE))
    elif not is_there:
        run_import("map", Job(made_up, COMMAND_LINE))


def _new_logins() -> dict[str, Any]:
    passwords = {name: accounts.made_up_password() for name in _PEOPLE}
    for name, role in _PEOPLE.items():
        accounts.add_user(
            name, role, [] if role == Role.ADMIN else [REGION], passwords[name], by=COMMAND_LINE
        )
    return {"passwords": passwords, "tokens": {}}


def _import_registers(world: World) -> None:
    """The files stay in the folder, as examples of each import."""
    (files := world.folder / "registers").mkdir(exist_ok=True)
    for part in world.parts:
        for kind, rows in part.registers().items():
            header = list(dict.fromkeys(name for row in rows for name in row))
            with (files / f"{kind}.csv").open("wb") as file:
                write_rows(file, header, ([row.get(name) for name in header] for row in rows))
            run_import(kind, Job(files / f"{kind}.csv", COMMAND_LINE))
