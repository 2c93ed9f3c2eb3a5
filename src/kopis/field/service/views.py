"""What the service tool shows, gathered from several requests."""

from kopis.field.service import fields
from kopis.field.service.fields import Fields
from kopis.field.service.session import ServiceSession
from kopis.protocols.jsvv.service import Addresses, Configuration, Event, HeardPage, Layer1Settings, LogRecord


async def overview(session: ServiceSession) -> dict[str, Fields]:
    parts = {"addresses": fields.of_addresses(await session.read(Addresses))}
    if await session.has_additions():
        parts["layer1"] = fields.of_layer1(await session.read(Layer1Settings))
    parts["settings"] = fields.of_configuration(await session.read(Configuration))
    return parts | {"diagnostics": await diagnostics(session)}


async def diagnostics(session: ServiceSession) -> Fields:
    found = fields.of_diagnostics(await session.diagnostics())
    return found | fields.of_details(await session.details()) if await session.has_additions() else found


async def log(session: ServiceSession, which: str, last: int) -> tuple[list[str], list[Fields]]:
    """The columns, which even an empty log has, and the newest rows, oldest first."""
    match which:
        case "activations":
            example = fields.of_record(LogRecord(0, None))
            rows = [fields.of_record(record) for record in _oldest_first(await session.records())]
        case "pages":
            example = fields.of_entry(HeardPage(0, 0, 0, "", "", ""))
            rows = [fields.of_entry(page) for page in await session.pages()]
        case "events":
            example = fields.of_entry(Event(0, ""))
            rows = [fields.of_entry(event) for event in await session.events(last)]
        case _:
            rows = [fields.of_entry(visit) for visit in reversed(session.greeting.visits)]
            example = {"time": None, "operator": None}
    return list(example), rows[-last:]


def _oldest_first(records: tuple[LogRecord, ...]) -> tuple[LogRecord, ...]:
    """4.1.7.1 numbers from the oldest, but the examples of annex N from the newest."""
    times = [record.time for record in records]
    runs_backwards = times == sorted(times, reverse=True) and len(set(times)) > 1
    return records[::-1] if runs_backwards else records
