"""`kopis radio`."""

import json
from pathlib import Path
from typing import Annotated, Literal

import typer

from kopis.cli._documents import read_document
from kopis.words import in_language

app = typer.Typer(help="The fire units' radio network: its plan, and its signed logs.", no_args_is_help=True)


@app.command()
def explain(
    words: Annotated[
        list[str], typer.Argument(metavar="WHAT", help="A call sign, code, prefix or frequency.")
    ],
    language: Annotated[Literal["en", "cs"], typer.Option(case_sensitive=False)] = "en",
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Say what a call sign or a code means.

    \b
    Examples:
      kopis radio explain PJI 121
      kopis radio explain 691212
      kopis radio explain 69B05C --language cs
      kopis radio explain M+
    """
    from kopis.protocols import ars

    lines = ars.explain(" ".join(words))
    if as_json:
        facts = {heading.lower().replace(" ", "_"): in_language(text, language) for heading, text in lines}
        typer.echo(json.dumps(facts, ensure_ascii=False))
        return
    for heading, text in lines:
        typer.echo(f"{in_language(heading, language) + ':':<15}{in_language(text, language)}")


@app.command()
def spell(
    words: Annotated[list[str], typer.Argument(metavar="TEXT")],
    service_number: Annotated[bool, typer.Option("--service-number", help="Six digits, in triples.")] = False,
) -> None:
    """Spell by the Czech table. A call sign's index is said as one number, and a time in pairs.

    \b
    Examples:
      kopis radio spell PKT 120
      kopis radio spell 9:25:11
      kopis radio spell --service-number 216039
    """
    from kopis.protocols.ars import spelling

    text = " ".join(words)
    typer.echo(", ".join(spelling.spell(text, service_number=service_number)))
    for heading, other in [] if service_number else spelling.readings(text)[1:]:
        typer.echo(f"{heading}: {other}")


@app.command()
def verify(
    file: Annotated[Path, typer.Argument(help="A log as the console exports it.")],
    centre: Annotated[str, typer.Option(metavar="FINGERPRINT", help="The centre's key must be this.")] = "",
) -> None:
    """Check an exported log: its chain, every signature, and the centre's seal. It needs no database.

    Example: kopis radio verify log-12.json --centre "3f9a 07c2 ..."
    """
    from kopis.protocols.ars import logbook

    report = logbook.verify(read_document(file, logbook.LONGEST_EXPORT), centre)
    typer.echo(f"{report.title}: {report.entries} entries, none changed, added or removed.")
    typer.echo(f"Hand-overs signed by both: {report.handovers}; by the giver alone: {report.unaccepted}.")
    typer.echo(f"Sealed at {report.sealed_at} by the centre's key {report.centre}")
    for fingerprint, name in report.signers.items():
        typer.echo(f"Signed by {name} with the key {fingerprint}")
