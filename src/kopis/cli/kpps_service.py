"""`kopis kpps service`."""

import time
from collections.abc import Callable, Coroutine
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, Literal, ParamSpec

import typer

from kopis.cli._jsvv_options import PORT_FORMS, Baud

app = typer.Typer()

_Options = ParamSpec("_Options")
_Format = Annotated[Literal["table", "csv", "json"], typer.Option("--format", help="How to print it.")]
_Yes = Annotated[bool, typer.Option("--yes", help="Do not ask for confirmation.")]
_Device = Literal["none", "electronic", "address-system", "panel", "rotary", "sensor"]
_REPORTS = (
    "all, none, or some of local-activation, terminal-activation, asv-activation, low-battery, sensor-limit, "
    "audio-fault, faulty-speakers, cabinet-open, controller-fault, flapping."
)


def _command(run: Callable[_Options, Coroutine[Any, Any, None]]) -> Callable[_Options, None]:
    @wraps(run)
    def command(*arguments: _Options.args, **options: _Options.kwargs) -> None:
        import asyncio

        asyncio.run(run(*arguments, **options))

    app.command()(command)
    return command


@app.callback(invoke_without_command=True)
def service(
    context: typer.Context,
    port: Annotated[str | None, typer.Option(help=f"The service port: {PORT_FORMS}. Required.")] = None,
    operator: Annotated[
        str | None, typer.Option(help="Your name in its list of visits. [default: your login]")
    ] = None,
    baud: Baud = 115200,
) -> None:
    """Read and set a controller of any maker through its service port (annex N). Alone, it runs `show`.

    \b
    Examples:
      kopis kpps service --port /dev/ttyUSB0
      kopis kpps service --port /dev/ttyUSB0 settings --device electronic --reports all
      kopis kpps service --port /dev/ttyUSB0 log --format csv > log.csv
    """
    context.obj = context.params
    if not context.invoked_subcommand:
        show(context)


@_command
async def show(
    context: typer.Context,
    form: Annotated[Literal["table", "json"], typer.Option("--format", help="How to print it.")] = "table",
) -> None:
    """Print its addresses, settings and diagnostics.

    Example: kopis kpps service --port /dev/ttyUSB0 show
    """
    from kopis.cli._service_visit import visit
    from kopis.field.service import printing, views

    async with visit(context) as session:
        printing.print_parts(await views.overview(session), form)


@_command
async def addresses(
    context: typer.Context,
    individual: Annotated[int | None, typer.Option(help="1 to 65534; 0 for none.")] = None,
    district: int | None = None,
    region: int | None = None,
    group_a: Annotated[str | None, typer.Option(help="Up to 16, such as 11,12; or none.")] = None,
    group_b: Annotated[str | None, typer.Option(help="Likewise.")] = None,
    form: _Format = "table",
) -> None:
    """Read or set the 35 addresses on layer 2. What you leave out stays as it is.

    Example: kopis kpps service --port /dev/ttyUSB0 addresses --individual 1001 --group-a 11,12
    """
    from kopis.cli._service_visit import addresses_in, updated
    from kopis.field.service import fields, printing
    from kopis.protocols.jsvv.service import Addresses

    groups = {"group_a": addresses_in(group_a), "group_b": addresses_in(group_b)}
    now = await updated(context, Addresses, individual=individual, district=district, region=region, **groups)
    printing.print_fields(fields.of_addresses(now), form)


@_command
async def layer1(
    context: typer.Context,
    network: Annotated[int | None, typer.Option(help="The network number of both layers, 0 to 99.")] = None,
    addresses: Annotated[
        str | None,
        typer.Option(
            help="Individual, region, district, four groups, test; with commas, 0 for an empty place."
        ),
    ] = None,
    blocking: Annotated[
        Literal["never", "always", "while-layer2-is-up"] | None, typer.Option(help="When pages are ignored.")
    ] = None,
    form: _Format = "table",
) -> None:
    """Read or set the network number and the 8 POCSAG addresses. Kopis controllers only.

    Example: kopis kpps service --port /dev/ttyUSB0 layer1 --network 63
    """
    from kopis.cli._service_visit import addresses_in, updated
    from kopis.field.service import fields, printing
    from kopis.protocols.jsvv.service import Layer1Blocking, Layer1Settings

    way = blocking and fields.member_named(Layer1Blocking, blocking, "way of blocking")
    now = await updated(
        context, Layer1Settings, network_id=network, addresses=addresses_in(addresses), blocking=way
    )
    printing.print_fields(fields.of_layer1(now), form)


@_command
async def settings(
    context: typer.Context,
    device: Annotated[_Device | None, typer.Option(help="What is connected.")] = None,
    protocol: Annotated[
        int | None, typer.Option(min=1, max=2, help="1 for annexes K and L, 2 for annex M.")
    ] = None,
    compatibility: Annotated[
        int | None,
        typer.Option(
            min=1, max=5, help="1 full, 2 partial status, 3 status ignored, 4 no queue, 5 is 3 and 4."
        ),
    ] = None,
    poll_period: Annotated[int | None, typer.Option(help="1 to 60 s.")] = None,
    blocking_time: Annotated[
        int | None, typer.Option(help="Of a repeat: 30 to 300 s; 0 to 250 in 2008.")
    ] = None,
    reports: Annotated[str | None, typer.Option(help=_REPORTS)] = None,
    report_attempts: Annotated[int | None, typer.Option(help="1 to 3.")] = None,
    report_period: Annotated[int | None, typer.Option(help="Between attempts: 1 to 65535 s.")] = None,
    channel: Annotated[int | None, typer.Option(help="The DMR channel, 1 to 255.")] = None,
    form: _Format = "table",
) -> None:
    """Read or set the operating parameters. What you leave out stays as it is.

    Example: kopis kpps service --port /dev/ttyUSB0 settings --poll-period 5
    """
    from kopis.cli._service_visit import updated, words_in
    from kopis.field.service import fields, printing
    from kopis.protocols.jsvv import Layer
    from kopis.protocols.jsvv.service import Compatibility, Configuration, DeviceKind

    now = await updated(
        context,
        Configuration,
        device=device and fields.member_named(DeviceKind, device, "kind of device"),
        protocol=protocol and Layer(protocol),
        compatibility=compatibility and Compatibility(compatibility),
        poll_period=poll_period,
        blocking_time=blocking_time,
        reports=None if reports is None else fields.reports_named(words_in(reports)),
        report_attempts=report_attempts,
        report_period=report_period,
        channel=channel,
    )
    printing.print_fields(fields.of_configuration(now), form)


@_command
async def keys(
    context: typer.Context,
    file: Annotated[Path | None, typer.Argument(readable=False, help="From `kopis kpps new-keys`.")] = None,
    form: _Format = "table",
) -> None:
    """Load four keys from a file. Without one, print the fingerprints that a Kopis controller holds.

    Example: kopis kpps service --port /dev/ttyUSB0 keys network.keys
    """
    from kopis.cli._service_visit import keys_in, visit
    from kopis.field.service import fields, printing

    loaded = keys_in(file) if file else None
    async with visit(context) as session:
        if loaded:
            await session.set(loaded)
        if loaded and not await session.has_additions():
            printing.print_fields(fields.of_new_keys(loaded), form)
        else:
            printing.print_fields(fields.of_keys(await session.details()), form)


@_command
async def clock(
    context: typer.Context,
    set_it: Annotated[bool, typer.Option("--set", help="Set it by this computer's clock.")] = False,
    form: _Format = "table",
) -> None:
    """Read or set its clock. Kopis controllers only.

    Example: kopis kpps service --port /dev/ttyUSB0 clock --set
    """
    from kopis.cli._service_visit import visit
    from kopis.field.service import fields, printing
    from kopis.protocols.jsvv.service import Clock

    async with visit(context) as session:
        if set_it:
            await session.set(Clock(round(time.time())))
        its_time = (await session.details()).time
    printing.print_fields(
        {"clock": fields.moment(its_time), "seconds_ahead": its_time - int(time.time())}, form
    )


@_command
async def diagnostics(context: typer.Context, form: _Format = "table") -> None:
    """Print the state of its device, clock, power, radio and memory.

    Example: kopis kpps service --port /dev/ttyUSB0 diagnostics --format json
    """
    from kopis.cli._service_visit import visit
    from kopis.field.service import printing, views

    async with visit(context) as session:
        printing.print_fields(await views.diagnostics(session), form)


@_command
async def log(
    context: typer.Context,
    which: Annotated[
        Literal["activations", "pages", "events", "visits"],
        typer.Argument(help="Only a Kopis controller has the pages that it heard, and the events."),
    ] = "activations",
    last: Annotated[int, typer.Option(min=1, max=10_000, help="Only so many of the newest.")] = 250,
    form: _Format = "table",
) -> None:
    """Print one of its logs, oldest first, in Prague time.

    Example: kopis kpps service --port /dev/ttyUSB0 log --last 20 --format csv
    """
    from kopis.cli._service_visit import visit
    from kopis.field.service import printing, views

    async with visit(context) as session:
        printing.print_rows(*await views.log(session, which, last), form)


@_command
async def backup(
    context: typer.Context, file: Annotated[Path, typer.Argument(readable=False, help="A new file.")]
) -> None:
    """Write its addresses, settings and log to a JSON file. Keys can't be read, so they are not in it.

    Example: kopis kpps service --port /dev/ttyUSB0 backup school.json
    """
    from kopis.cli._service_visit import visit
    from kopis.field.service.backup import back_up

    async with visit(context) as session:
        await back_up(session, file)
    print(f"Controller {session.greeting.address} is backed up in {file}, without its keys.")


@_command
async def restore(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(readable=False, help="From `backup`.")],
    key_file: Annotated[
        Path | None, typer.Option("--keys", readable=False, help="Load these keys too.")
    ] = None,
    yes: _Yes = False,
) -> None:
    """Set its addresses and settings from a backup. It asks first if that is of another controller.

    Example: kopis kpps service --port /dev/ttyUSB0 restore school.json --keys network.keys
    """
    from kopis.cli._service_visit import confirm, keys_in, visit
    from kopis.field.service.backup import read_backup, restore

    saved, loaded = read_backup(file), keys_in(key_file) if key_file else None
    async with visit(context) as session:
        if (own := session.greeting.address) not in (0, wanted := saved.addresses.individual):
            await confirm(session, f"This is controller {own}. Make it controller {wanted}?", yes)
        await restore(session, saved)
        if loaded:
            await session.set(loaded)
    print(
        f"Controller {wanted} is restored, {'with its keys' if loaded else 'and its keys are as they were'}."
    )


@_command
async def erase_log(context: typer.Context, yes: _Yes = False) -> None:
    """Erase its log of activations (LOGRESET), after confirmation.

    Example: kopis kpps service --port /dev/ttyUSB0 erase-log
    """
    from kopis.cli._service_visit import confirm, visit
    from kopis.protocols.jsvv.service import Ask

    async with visit(context) as session:
        await confirm(session, f"Erase the log of controller {session.greeting.address} for good?", yes)
        await session.erase(Ask.LOG_RESET)
    print("The log is erased.")


@_command
async def factory_reset(context: typer.Context, yes: _Yes = False) -> None:
    """Erase its keys, addresses, settings and log (FRESET), after confirmation.

    Example: kopis kpps service --port /dev/ttyUSB0 factory-reset
    """
    from kopis.cli._service_visit import confirm, visit
    from kopis.protocols.jsvv.service import Ask

    async with visit(context) as session:
        erase = f"Erase the keys, addresses, settings and log of controller {session.greeting.address}?"
        await confirm(session, f"{erase} Its siren will obey no order until it is set up again.", yes)
        await session.erase(Ask.FACTORY_RESET)
    print("The controller has its factory settings.")
