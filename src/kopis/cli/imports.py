"""`kopis import` and `kopis export`."""

import shutil
import sys
import tempfile
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from kopis.cli.centre import ConfigFile, open_centre
from kopis.errors import KopisError

Kind = Annotated[
    str,
    typer.Argument(
        metavar="KIND", help="boundaries, addresses, map, sirens, units, radios… A wrong one lists them all."
    ),
]


class Language(StrEnum):
    ENGLISH = "en"
    CZECH = "cs"


def import_file(
    kind: Kind,
    path: Annotated[Path, typer.Argument(metavar="FILE", show_default=False)],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Check the file and change nothing.")] = False,
    encoding: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="Such as cp852 or latin-1. Else the bytes decide.", show_default=False
        ),
    ] = "",
    config_file: ConfigFile = None,
    region: Annotated[
        str, typer.Option(metavar="CODE", help="Cut a map to this region, such as CZ063.", show_default=False)
    ] = "",
) -> None:
    """Import a register from a file: all of it, or nothing if it has a fault. It can be repeated.

    Example: kopis import sirens sirens.xlsx --dry-run
    """
    open_centre(config_file)
    from rich.console import Console
    from rich.progress import Progress

    from kopis.centre.core.actors import COMMAND_LINE
    from kopis.centre.imports.actions import run_import
    from kopis.centre.imports.kinds import Job

    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task("Importing", total=1)
        job = Job(path, COMMAND_LINE, dry_run, lambda share: bar.update(task, completed=share), encoding)
        job.region = region.upper()
        run_import(kind, job)
    counts = ", ".join(
        f"{count} {change}" for change, count in job.counts.items() if count or change != "removed"
    )
    typer.echo("\n".join([f"Dry run, nothing stored: {counts}." if dry_run else f"{counts}.", *job.remarks]))


def export_file(
    kind: Kind,
    path: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="Its ending gives the format. Else standard output."),
    ] = None,
    template: Annotated[bool, typer.Option("--template", help="Only the header and an example.")] = False,
    language: Annotated[Language, typer.Option(help="Of the header and the choices.")] = Language.ENGLISH,
    config_file: ConfigFile = None,
) -> None:
    """Write a register, or a template for one, as a file that `kopis import` reads.

    Example: kopis export sirens sirens.xlsx --template --language cs
    """
    open_centre(config_file)
    from django.utils import translation

    from kopis.centre.core.actors import COMMAND_LINE
    from kopis.centre.imports import actions

    write = actions.template if template else actions.export
    with tempfile.TemporaryFile() as draft:  # so that a refusal leaves an older file whole
        with translation.override(language.value):
            write(kind, draft, path.suffix[1:].lower() if path else "", COMMAND_LINE)
        draft.seek(0)
        if path is None:
            shutil.copyfileobj(draft, sys.stdout.buffer)
            return
        try:
            with path.open("wb") as file:
                shutil.copyfileobj(draft, file)
        except OSError as error:
            raise KopisError(f"{path} can't be written: {error.strerror}") from None
