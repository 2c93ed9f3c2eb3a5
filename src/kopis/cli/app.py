"""The root command: gathers the subcommands and turns errors into one line and an exit code."""

import sys

import typer

from kopis.cli import (
    accounts,
    cap,
    conform,
    coverage,
    ddts,
    demo,
    device,
    ecall,
    imports,
    init,
    journal,
    jsvv,
    kpps,
    media,
    operations,
    pocsag,
    radio,
    selcall,
    serve,
)
from kopis.errors import KopisError

app = typer.Typer(
    help="Kopis: the software of an emergency operations centre.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(demo.demo)
app.command()(init.init)
app.command()(serve.serve)
app.command()(media.media)
for command in (
    operations.doctor,
    operations.backup,
    operations.restore,
    operations.move,
    operations.adopt_keys,
):
    app.command()(command)
app.add_typer(accounts.users, name="user")
app.add_typer(accounts.tokens, name="token")
app.add_typer(journal.app, name="journal")
app.add_typer(pocsag.app, name="pocsag")
app.add_typer(selcall.app, name="selcall")
app.add_typer(radio.app, name="radio")
app.add_typer(ddts.app, name="ddts")
app.add_typer(cap.app, name="cap")
app.add_typer(ecall.app, name="ecall")
app.add_typer(jsvv.app, name="jsvv")
app.add_typer(kpps.app, name="kpps")
app.add_typer(device.app, name="device")
app.add_typer(conform.app, name="conform")
app.command()(coverage.coverage)
app.command()(coverage.battery)
app.command("import")(imports.import_file)
app.command("export")(imports.export_file)


def main() -> None:
    try:
        app(prog_name="kopis")
    except KopisError as error:
        print(f"kopis: {error}", file=sys.stderr)
        sys.exit(1)
