"""`kopis init`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from kopis.cli import accounts
from kopis.cli.centre import ConfigFile, open_centre
from kopis.errors import KopisError


def init(
    admin: Annotated[str, typer.Option(metavar="NAME", help="The first administrator.")] = "admin",
    password_stdin: accounts.PasswordStdin = False,
    config_file: ConfigFile = None,
) -> None:
    """Start a live centre: write a commented configuration, unless there is one, and add its administrator.

    Example: kopis init --admin chief
    """
    from kopis.centre import config

    path = config.path_of(config_file)
    if not path.exists():
        _write_example(path)
        typer.echo(f"Wrote {path}.")
    url = open_centre(path).url
    from kopis.centre.core.models import Role, User

    if User.objects.filter(role=Role.ADMIN, is_active=True).exists():
        raise KopisError("this centre has an administrator already; `kopis user add` adds another")
    accounts.add_account(admin, Role.ADMIN, [], password_stdin)
    typer.echo(f"Next: name the links in {path}, run `kopis serve`, and log in at {url}")


def _write_example(path: Path) -> None:
    example = Path(__file__).with_name("kopis.example.toml").read_bytes()
    try:
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
            file.write(example)
    except OSError as error:
        raise KopisError(f"{path} can't be written: {error.strerror}") from None
