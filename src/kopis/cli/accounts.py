"""`kopis user` and `kopis token`."""

import sys
from enum import StrEnum
from typing import Annotated

import typer

from kopis.cli.centre import ConfigFile, open_centre

users = typer.Typer(help="Manage the accounts of people.", no_args_is_help=True)
tokens = typer.Typer(help="Manage the tokens of the REST API.", no_args_is_help=True)


class RoleName(StrEnum):
    """The centre's roles, named here again so that `--help` need not load Django."""

    DISPATCHER = "dispatcher"
    SUPERVISOR = "supervisor"
    TECHNICIAN = "technician"
    RADIO_OFFICER = "radio-officer"
    AUDITOR = "auditor"
    REGIONAL_ADMIN = "regional-admin"
    ADMIN = "admin"
    RAILWAY = "railway"
    TELEPHONY = "telephony"
    AML = "aml"
    CAP = "cap"
    MONITOR = "monitor"
    FLEET = "fleet"


Name = Annotated[str, typer.Argument(metavar="NAME", show_default=False)]
Role = Annotated[RoleName, typer.Option(show_default=False)]
Regions = Annotated[
    list[str] | None,
    typer.Option(
        "--region", metavar="CODE", help="A NUTS 3 code; may be repeated. None is the whole country."
    ),
]
Municipalities = Annotated[
    list[str] | None, typer.Option("--municipality", metavar="CODE", help="A RÚIAN code; may be repeated.")
]
PasswordStdin = Annotated[
    bool, typer.Option("--password-stdin", help="Read the password from standard input.")
]


@users.command("add")
def add_user(
    name: Name,
    role: Role,
    regions: Regions = None,
    municipalities: Municipalities = None,
    towns: Annotated[
        list[str] | None,
        typer.Option(
            "--town",
            metavar="NAME",
            help="Without borders, this place counts as that municipality; may be repeated.",
        ),
    ] = None,
    password_stdin: PasswordStdin = False,
    config_file: ConfigFile = None,
) -> None:
    """Add an account. It asks for the password, or makes one up and prints it if there is no terminal.

    Example: kopis user add desk1 --role dispatcher --region CZ063
    """
    if towns and len(municipalities or []) != 1:
        raise typer.BadParameter("it needs one --municipality", param_hint="--town")
    open_centre(config_file)
    from kopis.centre.places import home, queries

    places = list(map(queries.town_named, towns or []))
    add_account(name, role.value, [*(regions or []), *(municipalities or [])], password_stdin)
    for code in municipalities or []:
        home.presume(code, [(place.latitude, place.longitude) for place in places])


def add_account(name: str, role: str, territory: list[str], password_stdin: bool) -> None:
    from kopis.centre.core import accounts
    from kopis.centre.core.actors import COMMAND_LINE
    from kopis.centre.core.rights import PEOPLE

    is_person = role in PEOPLE
    given = _password(password_stdin) if is_person or password_stdin else None
    made_up = accounts.made_up_password() if given is None and is_person else None
    accounts.add_user(name, role, territory, made_up or given, by=COMMAND_LINE)
    typer.echo(f"Added {name}." + (f" Password: {made_up}" if made_up else ""))


@users.command("password")
def change_password(
    name: Name, password_stdin: PasswordStdin = False, config_file: ConfigFile = None
) -> None:
    """Give an account a new password, which ends its sessions.

    Example: kopis user password desk1
    """
    open_centre(config_file)
    from kopis.centre.core import accounts
    from kopis.centre.core.actors import COMMAND_LINE

    user = accounts.named(name)
    given = _password(password_stdin)
    password = accounts.made_up_password() if given is None else given
    accounts.change_password(user, password, by=COMMAND_LINE)
    typer.echo("Changed." + (f" Password: {password}" if given is None else ""))


@users.command()
def disable(name: Name, config_file: ConfigFile = None) -> None:
    """Shut an account out, with its tokens. It stays in the journal.

    Example: kopis user disable desk1
    """
    open_centre(config_file)
    from kopis.centre.core import accounts
    from kopis.centre.core.actors import COMMAND_LINE

    accounts.disable(accounts.named(name), by=COMMAND_LINE)


@users.command()
def unlock(name: Name, config_file: ConfigFile = None) -> None:
    """End a lock-out after failed logins, or enable a disabled account.

    Example: kopis user unlock desk1
    """
    open_centre(config_file)
    from kopis.centre.administration.actions import second_factor
    from kopis.centre.core import accounts
    from kopis.centre.core.actors import COMMAND_LINE

    second_factor.unlock(accounts.named(name), by=COMMAND_LINE)


@users.command()
def reset_second_factor(
    name: Name,
    lift: Annotated[
        bool, typer.Option("--lift-requirement", help="Also stop requiring a second factor of anyone.")
    ] = False,
    config_file: ConfigFile = None,
) -> None:
    """Remove an account's second factor, as when its phone is lost.

    Example: kopis user reset-second-factor admin
    """
    open_centre(config_file)
    from kopis.centre.administration.actions import second_factor
    from kopis.centre.core import accounts
    from kopis.centre.core.actors import COMMAND_LINE

    user = accounts.named(name)
    second_factor.reset(user, by=COMMAND_LINE)
    if lift:
        second_factor.require_of_nobody(by=COMMAND_LINE)
    typer.echo("Removed." + " The next login sets up a new one." * second_factor.is_required_of(user))


@tokens.command("add")
def add_token(
    name: Name,
    role: Role,
    regions: Regions = None,
    municipalities: Municipalities = None,
    config_file: ConfigFile = None,
) -> None:
    """Print a new token for the account NAME, which is made if need be. It can't be shown again.

    Example: kopis token add wallboard --role auditor --region CZ063
    """
    open_centre(config_file)
    from kopis.centre.core import accounts
    from kopis.centre.core.actors import COMMAND_LINE

    typer.echo(accounts.add_token(name, role, [*(regions or []), *(municipalities or [])], by=COMMAND_LINE))


@tokens.command()
def revoke(name: Name, config_file: ConfigFile = None) -> None:
    """Revoke all tokens of an account.

    Example: kopis token revoke wallboard
    """
    open_centre(config_file)
    from kopis.centre.core import accounts
    from kopis.centre.core.actors import COMMAND_LINE

    typer.echo(f"Tokens revoked: {accounts.revoke_tokens(accounts.named(name), by=COMMAND_LINE)}")


def _password(from_stdin: bool) -> str | None:
    if from_stdin:
        return sys.stdin.readline().rstrip("\r\n")
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    return None
