"""`kopis kpps`."""

import os
from pathlib import Path
from typing import Annotated, Literal
from urllib.parse import urlsplit

import typer

from kopis.cli import kpps_service
from kopis.cli._jsvv_options import PORT_FORMS, Baud, EditionOption
from kopis.errors import KopisError

app = typer.Typer(help="Run and service a siren controller.", no_args_is_help=True)
app.add_typer(kpps_service.app, name="service")

_PINS = "gpio:17, rts:/dev/ttyUSB2 or file:PATH"
_MOST_INPUTS, _MOST_OUTPUTS = 8, 7


@app.command()
def run(
    data: Annotated[Path, typer.Option(help="The folder of its settings, keys and logs; made if new.")],
    service_port: Annotated[str, typer.Option(help=f"The line to the service tool: {PORT_FORMS}.")],
    device_port: Annotated[
        str | None, typer.Option(help="The line to the device. A rotary siren has none.")
    ] = None,
    device_baud: Baud = 9600,
    edition: EditionOption = "2025",
    wait_for_ports: Annotated[
        bool, typer.Option("--wait-for-ports", help="Start even if a serial port is not there yet.")
    ] = False,
    audio: Annotated[
        str | None, typer.Option(help="The POCSAG receiver: a sound card, tcp://host:port or file:IN.wav.")
    ] = None,
    dmr: Annotated[
        list[str] | None, typer.Option(help="A Homebrew master, host:port. Repeat it for channels 2, 3, ...")
    ] = None,
    dmr_password_file: Annotated[Path | None, typer.Option(help="Holds the masters' password.")] = None,
    dmr_id: Annotated[
        int | None, typer.Option(min=1, max=2**32 - 1, help="Its peer id. [default: from its address]")
    ] = None,
    dmr_slot: Annotated[int, typer.Option(min=1, max=2, help="The time slot.")] = 1,
    dmr_colour_code: Annotated[int, typer.Option(min=0, max=15, help="The colour code.")] = 1,
    relay: Annotated[str | None, typer.Option(help=f"A rotary siren's relay: {_PINS}.")] = None,
    button: Annotated[
        Path | None, typer.Option(help="A rotary siren's outside button: a file that holds 1 while pressed.")
    ] = None,
    button_signal: Annotated[
        Literal["fire-alarm", "general-warning", "test-tone"], typer.Option(help="What the button sounds.")
    ] = "fire-alarm",
    rhythms: Annotated[
        list[str] | None,
        typer.Option("--rhythm", help="A signal's own seconds closed, open, closed: fire-alarm=25,10,25."),
    ] = None,
    outputs: Annotated[
        list[str] | None, typer.Option("--output", help="The pin of output 2; repeat it for 3 to 8.")
    ] = None,
    inputs: Annotated[
        list[Path] | None, typer.Option("--input", help="A file that holds input 1, as 0 or 1; repeatable.")
    ] = None,
    temperature: Annotated[
        Path | None, typer.Option(help="A sensor's file, in thousandths of a degree Celsius.")
    ] = None,
    humidity: Annotated[
        Path | None, typer.Option(help="A sensor's file, in thousandths of a percent.")
    ] = None,
) -> None:
    """Be the controller (KPPS) at a siren. It is set up through its service port, while it runs.

    \b
    Examples:
      kopis kpps run --data kpps --service-port /dev/ttyUSB0 --device-port /dev/ttyUSB1 --audio default
      kopis kpps run --data kpps --service-port /dev/ttyS0 --relay gpio:17 --audio default
    """
    for name, given, most in (("--input", inputs, _MOST_INPUTS), ("--output", outputs, _MOST_OUTPUTS)):
        if len(given or ()) > most:
            raise typer.BadParameter(f"a controller has {most} at most", param_hint=name)
    if bool(dmr) != bool(dmr_password_file):
        raise typer.BadParameter("each needs the other", param_hint="--dmr and --dmr-password-file")
    if (button or rhythms) and not relay:
        raise typer.BadParameter(
            "only a rotary siren has these: give --relay", param_hint="--button, --rhythm"
        )
    wires = [
        service_port,
        device_port,
        button and f"file:{button}",
        *(pin.removeprefix("rts:") for pin in (relay, *(outputs or ())) if pin),
    ]
    if twice := [wire for wire in wires if wire and wires.count(wire) > 1 and not _is_any_port(wire)]:
        raise typer.BadParameter(f"{twice[0]} can serve only one purpose")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy loads: each thread costs memory

    import asyncio
    import logging

    from kopis.field.controller.cabinet import Cabinet, NeverBlockingLog, Wiring
    from kopis.field.controller.host import Host
    from kopis.field.controller.rhythms import read_rhythms
    from kopis.protocols.jsvv import Edition, Signal

    masters = None
    if dmr and dmr_password_file:
        from kopis.field.controller.radio import Masters
        from kopis.field.service.files import read_text

        if not (password := read_text(dmr_password_file).strip()):
            raise KopisError(f"{dmr_password_file} is empty.")
        masters = Masters([_master(each) for each in dmr], password, dmr_id, dmr_slot, dmr_colour_code)
    wiring = Wiring(
        data,
        Edition(int(edition)),
        Host(data, temperature, humidity, tuple(inputs or ())),
        service_port,
        device_port,
        device_baud,
        wait_for_ports,
        audio,
        masters,
        relay,
        tuple(outputs or ()),
        button,
        Signal(button_signal),
        read_rhythms(rhythms or ()),
    )
    logging.basicConfig(
        level=logging.INFO,
        format="%(asctime)s  %(message)s",
        datefmt="%H:%M:%S",
        handlers=[NeverBlockingLog()],
    )
    asyncio.run(Cabinet(wiring).run())


@app.command()
def new_keys(file: Annotated[Path, typer.Argument(readable=False, help="A new file.")]) -> None:
    """Write four random keys for layer 2 into a file that only you can read.

    Example: kopis kpps new-keys vysocina.keys
    """
    from kopis.field import service

    keys = service.new_keys()
    service.write_keys(file, keys)
    print(
        f"Wrote {file}. Fingerprints: primary {keys.primary.fingerprint}, backup {keys.backup.fingerprint}."
    )


def _master(address: str) -> tuple[str, int]:
    try:
        parts = urlsplit(f"//{address}")
        if parts.hostname and parts.port and not parts.path:
            return parts.hostname, parts.port
    except ValueError:
        pass
    raise KopisError(f"{address!r} is not a DMR master: write host:port, with a port from 1 to 65535.")


def _is_any_port(wire: str) -> bool:
    return wire.startswith("listen://") and wire.endswith(":0")
