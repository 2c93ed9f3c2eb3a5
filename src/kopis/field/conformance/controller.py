"""`kopis conform kpps`: try a controller against every clause that its serial ports can show."""

from datetime import UTC, datetime

from kopis.errors import KopisError
from kopis.field.conformance import controller_device_checks, controller_service_checks
from kopis.field.conformance.checks import Check, Consent, NotTestable, run_checks
from kopis.field.conformance.controller_bench import ControllerBench
from kopis.field.conformance.results import Report
from kopis.field.devices import ElectronicSiren

CHECKS = [
    *controller_service_checks.CHECKS.checks,
    *controller_device_checks.CHECKS.checks,
    *controller_service_checks.LAST.checks,
]


async def examine_controller(bench: ControllerBench, port: str) -> Report:
    started_at = datetime.now(UTC)
    results = await run_checks(CHECKS, bench, _run)
    return Report("controller (KPPS)", port, bench.edition, started_at, results, bench.abandoned)


async def _run(check: Check[ControllerBench], bench: ControllerBench) -> str:
    if bench.address is None and check is not CHECKS[0]:
        raise NotTestable("the controller does not answer")
    if not {Consent.WRITE, Consent.ERASE} & set(check.needs):
        return await check.run(bench)
    # Nothing is changed that could not be put back.
    before = {
        "ADR": await bench.read("READ_ADR", controller_service_checks.ADDRESSES),
        "CFG": " ".join((await bench.settings()).values()),
    }
    try:
        return await check.run(bench)
    finally:  # after Ctrl-C too
        bench.siren = ElectronicSiren()
        with bench.tidying_up():
            await _put_back(bench, before)


async def _put_back(bench: ControllerBench, before: dict[str, str]) -> None:
    by_hand = "; ".join(f"SET_{name} {data}" for name, data in before.items())
    try:
        for name, data in before.items():
            if await bench.ask(f"READ_{name}") != f"READ_{name} {data}":
                await bench.ask(f"SET_{name} {data}")
                if not await bench.shows(f"READ_{name}", data):
                    raise KopisError(f"SET_{name} did not take effect")
    except KopisError as error:
        bench.abandoned = f"{error}, so put the controller's settings back yourself: {by_hand}"
