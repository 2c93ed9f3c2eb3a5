"""`kopis init`."""

import json
import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

import typer

from kopis.cli import accounts
from kopis.cli.centre import ConfigFile, open_centre
from kopis.errors import KopisError


class Who(StrEnum):
    """The centre's kinds, named here again so that `--help` need not load Django."""

    REGION = "region"
    UNIT = "unit"
    PLANT = "plant"
    MUNICIPALITY = "municipality"


_WHO = """Who are you?
  region        a regional operations centre (KOPIS)
  unit          a fire unit (jednotka SDH)
  plant         a plant's brigade (podniková jednotka)
  municipality  a town or a village (obec)"""
_WHERE = "It is not on Kopis's list. Its coordinates, such as 49.2222, 15.3917 (Enter to name another)"
_URL_HELP = "At which phones reach this machine. With http://, Kopis listens to the whole network."


def init(
    admin: Annotated[str, typer.Option(metavar="NAME", help="The first administrator.")] = "admin",
    password_stdin: accounts.PasswordStdin = False,
    config_file: ConfigFile = None,
    who: Annotated[
        Who | None, typer.Option("--as", help="Who you are. A terminal asks; else a region.")
    ] = None,
    town: Annotated[str, typer.Option(metavar="NAME", help="A small centre's town or village.")] = "",
    unit: Annotated[str, typer.Option(metavar="NAME", help="Its fire unit.")] = "",
    position: Annotated[
        str, typer.Option(metavar="LAT,LON", help="Of a village that Kopis does not know.")
    ] = "",
    public_url: Annotated[str, typer.Option(metavar="URL", help=_URL_HELP)] = "",
) -> None:
    """Start a live centre: write a commented configuration, unless there is one, and add its administrator.

    Example: kopis init --as unit --town Mrákotín --admin chief
    """
    from kopis.centre import config

    path, asks = config.path_of(config_file), who is None and sys.stdin.isatty() and not password_stdin
    who = _ask_who() if asks else who or Who.REGION
    is_small = who is not Who.REGION
    if not asks and is_small != bool(town):
        raise typer.BadParameter(
            "it is for a unit, a plant or a municipality, and they need it", param_hint="--town"
        )
    if path.exists() and public_url and config.load(path).url != public_url.strip().rstrip("/"):
        raise KopisError(f"{path} is there already: set public_url in it")
    if not path.exists():
        if asks and is_small:
            question = "Its address for phones, such as https://kopis.example (Enter if none)"
            public_url = public_url or typer.prompt(question, default="", show_default=False)
        _write_example(path, public_url)
        typer.echo(f"Wrote {path}.")
    url = open_centre(path).url
    from kopis.centre.core.models import Role, User

    if User.objects.filter(role=Role.ADMIN, is_active=True).exists():
        raise KopisError("this centre has an administrator already; `kopis user add` adds another")
    if is_small:
        _found(who, town, position, unit, asks=asks)
    accounts.add_account(admin, Role.ADMIN, [], password_stdin)
    links = "" if is_small else f"name the links in {path}, "
    typer.echo(f"Next: {links}run `kopis serve`, and log in as {admin} at {url}")


def _ask_who() -> Who:
    typer.echo(_WHO)
    while (answer := typer.prompt("Write one of these words").strip().lower()) not in list(Who):
        typer.echo(f"It must be one of {', '.join(Who)}.")
    return Who(answer)


def _found(who: Who, typed: str, position: str, unit: str, *, asks: bool) -> None:
    from kopis.centre.core.actors import COMMAND_LINE
    from kopis.centre.places.queries import named, town_named
    from kopis.centre.setup.actions import add_village, found
    from kopis.centre.web.kinds import Kind

    while True:
        try:
            typed = typed or typer.prompt("Your town or village")
            if asks and not position and not named(typed, []):
                position = typer.prompt(_WHERE, default="", show_default=False)
            if not position and not named(typed, []):
                raise KopisError(f"Kopis does not know {typed}. Check the spelling, or give --position.")
            town = add_village(typed, position) if position else town_named(typed)
            break
        except KopisError as refusal:
            if not asks:
                raise
            typer.echo(refusal)
            typed = position = ""
    if asks and not unit and who is not Who.MUNICIPALITY:
        unit = typer.prompt("Your unit's name", default=f"SDH {town.name}")
    found(Kind(who), town, unit, COMMAND_LINE)
    typer.echo(f"The centre is in {town}.")


def _write_example(path: Path, public_url: str) -> None:
    example = Path(__file__).with_name("kopis.example.toml").read_text("utf-8")
    if public_url:
        example = _with_address(example, public_url.strip())
    try:
        with os.fdopen(
            os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w", encoding="utf-8"
        ) as file:
            file.write(example)
    except OSError as error:
        raise KopisError(f"{path} can't be written: {error.strerror}") from None


def _with_address(example: str, typed: str) -> str:
    """Without TLS there is no proxy before it, so it must itself listen where the address says."""
    from kopis.centre.config import Config, is_loopback

    try:
        url = urlsplit(Config(public_url=typed).url)
        host = "127.0.0.1" if is_loopback(url.hostname) else "0.0.0.0"
        listen = f"{host}:{url.port or 80}" if url.scheme == "http" else "127.0.0.1:8112"
    except ValueError:
        raise KopisError(f"{typed!r} is not an address like https://kopis.example") from None
    example = example.replace('listen = "127.0.0.1:8112"', f'listen = "{listen}"')
    return example.replace(
        '#public_url = "https://kopis.example"', f"public_url = {json.dumps(url.geturl())}"
    )
