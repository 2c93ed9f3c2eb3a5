"""`kopis journal`."""

import typer

from kopis.cli.centre import ConfigFile, open_centre
from kopis.errors import KopisError

app = typer.Typer(help="Check the journal.", no_args_is_help=True)


@app.command()
def verify(config_file: ConfigFile = None) -> None:
    """Check that no entry was changed, removed, added or moved. Faults are listed, and the exit code is 1.

    Example: kopis journal verify
    """
    open_centre(config_file)
    from kopis.centre.core import journal

    verdict = journal.verify()
    for fault in verdict.faults:
        typer.echo(fault)
    if verdict.faults:
        raise KopisError(f"the journal has been tampered with or damaged: {verdict.faults[0]}")
    typer.echo(f"The journal is whole: {verdict.entries} entries, {verdict.unsealed} of them not yet sealed.")
