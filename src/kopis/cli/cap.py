"""`kopis cap`."""

from typing import TYPE_CHECKING, Annotated

import typer

from kopis.cli._documents import Document, note, print_line, read_document
from kopis.cli.centre import ConfigFile, open_centre

if TYPE_CHECKING:
    from kopis.protocols.cap import Alert, Info

app = typer.Typer(help="Read alerts in the Common Alerting Protocol 1.2.", no_args_is_help=True)


@app.command()
def read(
    file: Document,
    every: Annotated[bool, typer.Option("--all", help='Also the blocks that say "no warning".')] = False,
) -> None:
    """Print a JSON line for each info block that warns.

    \b
    Example:
      kopis cap read bulletin.xml
    """
    from kopis.protocols import cap

    alert = cap.read(read_document(file, cap.MOST_BYTES))
    for fault in alert.faults:
        note(fault)
    for info in alert.infos:
        if every or info.warns:
            print_line(_fields(alert, info))


@app.command("import")
def import_alert(file: Document, config: ConfigFile = None) -> None:
    """Give a message to the centre, as if it had been posted.

    \b
    Example:
      kopis cap import bulletin.xml
    """
    from kopis.protocols import cap

    data = read_document(file, cap.MOST_BYTES)
    open_centre(config)
    from kopis.centre.cap import actions
    from kopis.centre.core.actors import COMMAND_LINE

    print_line(actions.receive(data, file.name, by=COMMAND_LINE).fields())


def _fields(alert: "Alert", info: "Info") -> dict[str, object]:
    from kopis.geo import orps

    codes = info.geocodes("CISORP")
    return {
        "event": info.event,
        "language": info.language,
        "severity": info.severity,
        "urgency": info.urgency,
        "certainty": info.certainty,
        "onset": info.onset or info.effective,
        "expires": info.expires,
        "headline": info.headline,
        "description": info.description,
        "instruction": info.instruction,
        "areas": [area.description for area in info.areas],
        "orps": codes,
        "regions": sorted({orp.region for code in codes if (orp := orps.by_code(code))}),
        "polygons": sum(len(area.polygons) for area in info.areas),
        "circles": sum(len(area.circles) for area in info.areas),
        "identifier": alert.identifier,
        "sender": alert.sender,
        "sent": alert.sent,
        "status": alert.status,
        "type": alert.type,
    }
