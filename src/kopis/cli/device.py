"""`kopis device`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from kopis.cli._jsvv_options import PORT_FORMS, Baud, EditionOption
from kopis.errors import KopisError

app = typer.Typer(help="Run a simulated end device, for training and testing.", no_args_is_help=True)

_Chemistry = Literal["lead", "lco", "lmo", "nmc", "lfp", "nca", "lto", "li-polymer"]
_Recordings = Annotated[
    Path | None, typer.Option(help="A folder of WAV, MP3 or FLAC files: 03.wav, gong-opening.flac.")
]
_SIRENS = ("electronic", "address-system")
_WARNING_DEVICES = (*_SIRENS, "panel")
_KINDS_WITH = {
    **dict.fromkeys(("speakers", "audio"), _SIRENS),
    **dict.fromkeys(("blocking_time", "password_file", "button", "asv_port", "recordings"), _WARNING_DEVICES),
    **dict.fromkeys(("sensors", "sensor_table"), ("sensor",)),
}


@app.command()
def run(
    context: typer.Context,
    kind: Annotated[Literal["electronic", "address-system", "panel", "sensor"], typer.Argument()],
    port: Annotated[str, typer.Option(help=f"The line to the controller: {PORT_FORMS}.")],
    edition: EditionOption = "2025",
    baud: Baud = 9600,
    speakers: Annotated[
        int | None, typer.Option(help="Acoustic heads or speakers. [default: 4; 40 in an address system]")
    ] = None,
    sensors: Annotated[
        int | None, typer.Option(min=1, max=255, help="So many river gauges. [default: 1]")
    ] = None,
    sensor_table: Annotated[
        Path | None, typer.Option(help="Sensors from CSV or XLSX: value, unit, type, high_warning, ...")
    ] = None,
    battery: Annotated[_Chemistry, typer.Option(help="Its cells' chemistry, which sets the limit.")] = "lead",
    cells: Annotated[int, typer.Option(min=1, max=200, help="The battery's cells.")] = 12,
    blocking_time: Annotated[
        int | None, typer.Option(help="Seconds for which a repeat is ignored. [default: 180; 0 for 2008]")
    ] = None,
    password_file: Annotated[
        Path | None, typer.Option(help="Holds the local panel's password. Without it the panel is locked.")
    ] = None,
    button: Annotated[
        str | None, typer.Option(help="What the outside button starts. [default: fire-alarm]")
    ] = None,
    asv_port: Annotated[
        str | None, typer.Option(help="A second line, for an autonomous system's orders.")
    ] = None,
    audio: Annotated[
        str | None, typer.Option(help="Sound on this card, tcp://host:port or file:OUT.wav.")
    ] = None,
    recordings: _Recordings = None,
    fault: Annotated[
        list[str] | None, typer.Option(help="Start with this fault, such as mains-failure.")
    ] = None,
    speed: Annotated[
        float, typer.Option(min=0.01, max=1000, help="Run its clock so many times faster.")
    ] = 1.0,
) -> None:
    """Be an end device on a serial line, and print what it does.

    It takes typed commands meanwhile: the buttons, the local panel, faults. Type help for them.

    \b
    Examples:
      kopis device run electronic --port /dev/ttyUSB0 --audio default
      kopis device run sensor --port listen://127.0.0.1:7401 --sensors 3 --fault cabinet-open
    """
    for name, kinds in _KINDS_WITH.items():
        if context.params[name] is not None and kind not in kinds:
            raise typer.BadParameter(
                f"it is only for {', '.join(kinds)}", param_hint=f"--{name.replace('_', '-')}"
            )
    if sensors and sensor_table:
        raise typer.BadParameter("give it or --sensors, not both", param_hint="--sensor-table")

    import asyncio
    import time

    from kopis.field import devices
    from kopis.field.devices.console import fault_named
    from kopis.field.devices.session import Session
    from kopis.field.devices.warning_device import Settings
    from kopis.protocols.jsvv import Edition
    from kopis.protocols.jsvv.words import read_order

    year, cell_pack = Edition(int(edition)), devices.Battery(devices.Chemistry(battery), cells)
    settings = Settings(edition=year, battery=cell_pack, blocking_time=blocking_time)
    if password_file:
        settings["password"] = _read_password(password_file)
    if button:
        settings["button_order"] = read_order(button)
    loudspeaker = None
    if audio or recordings:
        from kopis.field.devices.loudspeaker import Loudspeaker
        from kopis.field.devices.sounds import SoundBank

        sounds = SoundBank(recordings, year)
        settings["seconds"] = sounds.seconds
        loudspeaker = Loudspeaker(audio, sounds) if audio else None

    device: devices.Device
    if kind == "sensor":
        from kopis.field.devices.sensor_table import read_sensors
        from kopis.field.devices.sensors import RIVER_GAUGE

        fitted = read_sensors(sensor_table) if sensor_table else [RIVER_GAUGE] * (sensors or 1)
        device = devices.SensorStation(fitted, edition=year, battery=cell_pack)
    elif kind == "panel":
        device = devices.TextPanel(**settings)
    else:
        siren = devices.ElectronicSiren if kind == "electronic" else devices.AddressSystem
        device = siren(**settings) if speakers is None else siren(speakers, **settings)
    for name in fault or ():
        device.set_fault(fault_named(name), True, time.time())
    asyncio.run(Session(device, port, baud, speed, loudspeaker).run(asv_port))


@app.command()
def sound(
    order: Annotated[str, typer.Argument(help="A combination or commands; `kopis jsvv words` lists them.")],
    out: Annotated[Path, typer.Argument(readable=False, help="A .wav, .flac, .mp3 or .ogg file.")],
    edition: EditionOption = "2025",
    recordings: _Recordings = None,
) -> None:
    """Write what an electronic siren plays for an order.

    \b
    Examples:
      kopis device sound flood-wave flood.wav
      kopis device sound "gong:opening message:13 gong:closing" notice.mp3 --recordings voices
    """
    import numpy as np

    from kopis.field.devices.sounds import SoundBank
    from kopis.ports.audio import write_recording
    from kopis.protocols.audio import RATE
    from kopis.protocols.jsvv import Edition
    from kopis.protocols.jsvv.commands import word_for
    from kopis.protocols.jsvv.words import read_order

    commands, sounds = read_order(order).commands, SoundBank(recordings, Edition(int(edition)))
    if not commands:
        raise KopisError(f"{order} makes no sound")
    for command in commands:
        if not sounds.render(command).any():
            raise KopisError(
                f"there is no sound for {word_for(command)}: a message needs a recording or espeak-ng"
            )
    write_recording(out, np.concatenate([sounds.render(command) for command in commands]), RATE)


def _read_password(path: Path) -> str:
    from kopis.field.service.files import read_text

    words = read_text(path).split()
    if len(words) != 1:
        raise KopisError(f"{path} must hold the password alone, without spaces")
    return words[0]
