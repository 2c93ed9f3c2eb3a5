"""`kopis ddts`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from kopis.cli._documents import Document, note, print_line, read_document
from kopis.errors import KopisError

if TYPE_CHECKING:
    from kopis.field.ddts import Outcome, Signal, Store

app = typer.Typer(help="Read and send the railway's fire alarms (TS 2/2008-ZSE).", no_args_is_help=True)

_FOLDER = Path("ddts-data")
_Data = Annotated[Path, typer.Option("--data", metavar="DIR", help="Where the table and the queue are kept.")]


@app.command()
def read(file: Document) -> None:
    """Print a JSON line for each event of a message, with its position in WGS 84 and its warnings.

    \b
    Example:
      kopis ddts read alarm.xml
    """
    from dataclasses import asdict

    from kopis.protocols import ddts

    message = ddts.read(read_document(file, ddts.MOST_BYTES))
    for alarm in message.alarms:
        written = {name: text or None for name, text in asdict(alarm.event).items() if name != "epsg"}
        certain = {
            "latitude": alarm.latitude,
            "longitude": alarm.longitude,
            "alert_timestamp": alarm.raised_at,
        }
        rest = {"timestamp": message.sent_at, "level_crossing": bool(alarm.event.level_crossing)}
        print_line(written | certain | rest | {"warnings": alarm.warnings})


@app.command()
def schema(kind: Annotated[Literal["xsd", "json"], typer.Argument()]) -> None:
    """Print the XML Schema or the JSON Schema of the message.

    \b
    Example:
      kopis ddts schema xsd > ddts.xsd
    """
    import json

    from kopis.protocols import ddts

    print(ddts.xml_schema().decode().strip() if kind == "xsd" else json.dumps(ddts.json_schema(), indent=2))


@app.command("import")
def import_table(
    file: Annotated[Path, typer.Argument(help="CSV or XLSX.")],
    data: _Data = _FOLDER,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Check the file and change nothing.")] = False,
) -> None:
    """Replace the sender's table of objects and detectors (annex 9).

    \b
    Example:
      kopis ddts import detectors.xlsx
    """
    from kopis.field import ddts

    table = ddts.read_detectors(file)
    if not dry_run:
        ddts.Store(data).replace_table(table.rows, table.others)
    print(f"Rows {'that would be ' * dry_run}in the table: {len(table.rows)}")
    if table.others:
        print(f"Rows that are not for the fire service: {len(table.others)}")
    if table.gaps:
        lacking = ", ".join(f"{item} ({count})" for item, count in table.gaps.items())
        note(f"annex 4 requires items that these numbers of rows lack: {lacking}")
        note("add them as columns, or have every signal carry them; an alarm is sent without them too")


@app.command()
def send(
    url: Annotated[
        str, typer.Option(envvar="KOPIS_DDTS_URL", help="The centre, or the whole URL to post to.")
    ],
    token: Annotated[
        str, typer.Option(envvar="KOPIS_DDTS_TOKEN", show_envvar=True, help="Of the role railway.")
    ],
    sensor: Annotated[
        str | None, typer.Argument(help="A SensorId, or - for signals as JSON lines on standard input.")
    ] = None,
    meaning: Annotated[str, typer.Option(help="What the signal means. Only výstraha (alarm) is sent.")] = "",
    tpi: Annotated[str, typer.Option(help="The object's EXT_TPI, if the detector has no row.")] = "",
    at: Annotated[str, typer.Option(help="When the signal arose, in ISO 8601. [default: now]")] = "",
    data: _Data = _FOLDER,
    as_json: Annotated[bool, typer.Option("--json", help="Send JSON, not XML.")] = False,
    wait: Annotated[
        float | None,
        typer.Option(min=0, metavar="SECONDS", help="Give up after this long; the queue is kept."),
    ] = None,
) -> None:
    """Queue a detector's signal if it is an alarm, and send the queue until each alarm has its receipt.

    With no signal, send what an earlier run has left. Prints a JSON line for each receipt.

    \b
    Examples:
      kopis ddts send JI-0042/3 --meaning výstraha --url https://kopis.example
      diagnostics | kopis ddts send - --url https://kopis.example
    """
    import asyncio
    import threading

    from kopis.field import ddts
    from kopis.protocols.ddts import Event

    store, faults = ddts.Store(data), list[str]()
    listener = threading.Thread(target=_listen, args=(store, faults), daemon=True)
    if sensor == "-":
        listener.start()
    elif sensor or tpi or meaning:
        _queue(
            store, ddts.Signal(meaning, Event(sensor_id=sensor or "", object_tpi_id=tpi, alert_timestamp=at))
        )
    sending = ddts.deliver(
        store, _endpoint(url), _checked(token), _report, as_json=as_json, more_may_come=listener.is_alive
    )
    try:
        asyncio.run(asyncio.wait_for(sending, wait))
    except TimeoutError:
        if waiting := store.waiting():
            raise KopisError(f"alarms still without a receipt: {len(waiting)}; they stay queued") from None
    if faults:
        raise KopisError(f"signals that were not queued: {len(faults)}")


@app.command()
def queue(data: _Data = _FOLDER) -> None:
    """Print a JSON line for each alarm that has no receipt yet, and exit with 1 if there is one.

    \b
    Example:
      kopis ddts queue --data /var/lib/ddts
    """
    from kopis.field import ddts

    waiting = ddts.Store(data).waiting()
    for alarm in waiting:
        which = {"sensor_id": alarm.event.sensor_id, "alert_timestamp": alarm.event.alert_timestamp}
        print_line({**which, "attempts": alarm.attempts, "cause": alarm.cause})
    if waiting:
        raise KopisError(f"alarms without a receipt: {len(waiting)}")


def _endpoint(url: str) -> str:
    if not url.startswith(("http://", "https://")):
        raise KopisError("--url must be like https://kopis.example")
    return url if url.rstrip("/").count("/") > 2 else f"{url.rstrip('/')}/api/v1/railway/alarms"


def _checked(token: str) -> str:
    if not (token.strip().isascii() and token.strip().isprintable()):
        raise KopisError("--token holds characters that no token has")
    return token.strip()


def _listen(store: "Store", faults: list[str]) -> None:
    from kopis.field import ddts
    from kopis.protocols.markup import decode

    # Not sys.stdin: a thread that waits on its lock would abort the interpreter's exit.
    with open(sys.stdin.fileno(), "rb", closefd=False) as lines:
        for number, line in enumerate(lines, 1):
            try:
                if line.strip():
                    _queue(store, ddts.read_signal(decode(line)))
            except KopisError as error:
                faults.append(f"line {number}: {error}")
                note(faults[-1])


def _queue(store: "Store", signal: "Signal") -> None:
    from datetime import datetime

    name = signal.event.sensor_id or signal.event.object_tpi_id
    if not signal.is_alarm:
        note(f"{name}: {signal.meaning!r} is not výstraha (alarm), so nothing is sent")
    elif not store.is_for_fire_service(signal):
        note(f"{name}: this alarm is not meant for the fire service, so nothing is sent")
    elif not (event := store.add(signal.event, datetime.now().astimezone()).event).latitude:
        note(f"{name} is not in the table, so its alarm is sent without a position")
    elif event.missing:
        note(f"{name}: the alarm is sent without {', '.join(event.missing)}, which annex 4 requires")


def _report(outcome: "Outcome") -> None:
    if outcome.receipt:
        print_line({"sensor_id": outcome.alarm.event.sensor_id, **outcome.receipt})
    elif outcome.cause != outcome.alarm.cause or outcome.alarm.attempts % 12 == 0:
        note(f"{outcome.alarm.event.sensor_id}: {outcome.cause}; trying again")
