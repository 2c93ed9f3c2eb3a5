"""`kopis conform`."""

from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from kopis.cli._jsvv_options import PORT_FORMS, Baud, EditionOption
from kopis.errors import KopisError

if TYPE_CHECKING:
    from kopis.field.conformance.checks import Consent
    from kopis.field.conformance.results import Report, Result

app = typer.Typer(help="Test a device or a controller against the JSVV standard.", no_args_is_help=True)

_Html = Annotated[Path | None, typer.Option(help="Write a printable report to this file.")]
_Junit = Annotated[Path | None, typer.Option(help="Write JUnit XML to this file.")]
_Only = Annotated[
    list[str] | None, typer.Option(help="Check only this clause and those under it. Repeatable.")
]
_Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="Show the bytes of passed checks too.")]
_COLOURS = {"pass": "green", "fail": "red", "not testable": None}
_LAST_EXCHANGES = 8


@app.command()
def device(
    port: Annotated[str, typer.Option(help=f"The device's line: {PORT_FORMS}.")],
    edition: EditionOption = "2025",
    baud: Baud = 9600,
    kind: Annotated[
        Literal["electronic", "address-system", "panel", "sensor"] | None,
        typer.Option(help="What it claims to be. [default: what its answers suggest]"),
    ] = None,
    sound: Annotated[
        bool, typer.Option("--sound", help="Allow checks that make the siren SOUND FOR REAL.")
    ] = False,
    long: Annotated[bool, typer.Option("--long", help="With --sound, let signals run to their end.")] = False,
    only: _Only = None,
    html: _Html = None,
    junit: _Junit = None,
    verbose: _Verbose = False,
) -> None:
    """Play the controller, and judge a siren, address system, panel or sensor station.

    Without --sound no activation is sent. Exits with 1 if a clause fails.

    \b
    Example:
      kopis conform device --port /dev/ttyUSB0 --edition 2022 --html report.html
    """
    from kopis.field.conformance.device import examine_device
    from kopis.field.conformance.device_bench import DeviceBench, Kind
    from kopis.ports.serial import SerialLine
    from kopis.protocols.jsvv import Edition

    async def examine() -> "Report":
        async with SerialLine(port, baud) as line:
            await line.wait_connected()
            bench = DeviceBench(
                Edition(int(edition)), _consents(sound=sound, long=long), only or (), line=line
            )
            bench.kind = Kind[kind.upper().replace("-", "_")] if kind else None
            bench.on_result = lambda result: _show(result, verbose)
            return await examine_device(bench, port)

    _conclude(examine, html, junit)


@app.command()
def kpps(
    port: Annotated[str, typer.Option(help=f"The controller's service port: {PORT_FORMS}.")],
    device_port: Annotated[
        str | None, typer.Option(help="Its device port too, with the tester in the device's place.")
    ] = None,
    edition: Annotated[Literal["2022", "2025"], typer.Option(help="The edition of the standard.")] = "2025",
    baud: Baud = 115200,
    device_baud: Baud = 9600,
    write: Annotated[
        bool,
        typer.Option("--write", help="Allow checks that change addresses and settings, and put them back."),
    ] = False,
    erase: Annotated[
        bool, typer.Option("--erase", help="Allow checks that ERASE ITS KEYS AND LOG for good.")
    ] = False,
    long: Annotated[bool, typer.Option("--long", help="With --erase, fill the log; 13 minutes.")] = False,
    only: _Only = None,
    html: _Html = None,
    junit: _Junit = None,
    verbose: _Verbose = False,
) -> None:
    """Play the service tool and the device, and judge a controller.

    Without --write or --erase it only reads, and leaves one service visit. Exits with 1 if a clause fails.

    \b
    Example:
      kopis conform kpps --port /dev/ttyUSB0 --device-port /dev/ttyUSB1 --write --junit kpps.xml
    """
    from contextlib import nullcontext

    from kopis.field.conformance.controller import examine_controller
    from kopis.field.conformance.controller_bench import ControllerBench
    from kopis.ports.serial import SerialLine
    from kopis.protocols.jsvv import Edition

    async def examine() -> "Report":
        second = SerialLine(device_port, device_baud) if device_port else None
        async with SerialLine(port, baud) as service, second or nullcontext():
            for line in filter(None, (service, second)):
                await line.wait_connected()
            consents = _consents(write=write, erase=erase, long=long)
            bench = ControllerBench(
                Edition(int(edition)), consents, only or (), service=service, device_line=second
            )
            bench.on_result = lambda result: _show(result, verbose)
            return await examine_controller(bench, port)

    _conclude(examine, html, junit)


def _consents(**flags: bool) -> frozenset["Consent"]:
    from kopis.field.conformance.checks import Consent

    return frozenset(Consent[name.upper()] for name, given in flags.items() if given)


def _show(result: "Result", verbose: bool) -> None:
    outcome = result.outcome.value
    verdict = typer.style(f"{outcome.upper() if outcome == 'fail' else outcome:<12}", _COLOURS[outcome])
    typer.echo(f"{verdict}  {result.clause:<18}  {result.title}\n{'':34}{result.detail}")
    if verbose or outcome == "fail":
        for exchange in result.exchanges if verbose else result.exchanges[-_LAST_EXCHANGES:]:
            typer.echo(f"{'':14}{exchange}")


def _conclude(examine: Callable[[], Awaitable["Report"]], html: Path | None, junit: Path | None) -> None:
    import asyncio
    import signal

    from kopis.field.conformance.reports import as_html, as_junit

    async def examine_until_told() -> "Report":
        task = asyncio.ensure_future(examine())
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):  # checks tidy up when cancelled
            asyncio.get_running_loop().add_signal_handler(number, task.cancel)
        try:
            return await task
        except asyncio.CancelledError:
            raise KopisError("the test was interrupted") from None

    files = [(path, render) for path, render in ((html, as_html), (junit, as_junit)) if path]
    for path, _ in files:
        if path.is_dir() or not path.parent.is_dir():  # better known now than after the run
            raise KopisError(f"can't write {path}: name a file in a folder that exists")
    report = asyncio.run(examine_until_told())
    typer.echo(f"\n{report.subject}, edition of {report.edition}: {report.summary}")
    for path, render in files:
        try:
            path.write_bytes(render(report))
        except OSError as error:
            raise KopisError(f"can't write {path}: {error.strerror}") from None
    if report.abandoned:
        raise KopisError(report.abandoned)
    if report.failed_clauses:
        raise KopisError(f"failed: {'; '.join(report.failed_clauses)}")
