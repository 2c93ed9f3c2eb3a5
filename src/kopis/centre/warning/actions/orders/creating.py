"""The rows of a new order."""

from collections import Counter
from collections.abc import Iterable, Sequence, Set

from django.db import connection
from django.utils import timezone

from kopis.centre.core.actors import CENTRE, Actor
from kopis.centre.core.models import User
from kopis.centre.incidents import actions as incidents
from kopis.centre.residents.audience import Town
from kopis.centre.warning import bulk, levels
from kopis.centre.warning.actions.orders import dispatch, records
from kopis.centre.warning.models import Delivery, PublicWarning, Purpose
from kopis.centre.warning.planning.choice import Chosen
from kopis.centre.warning.planning.preview import Preview, preview
from kopis.centre.warning.request import Request

_PLACES_NAMED = 3


def create(warning: PublicWarning, planned: Preview, by: Actor) -> None:
    devices = planned.choice.devices
    spots: Sequence[Chosen | Town] = [*devices, *planned.reach.towns]
    municipalities = {spot.municipality for spot in devices or spots}
    warning.state, warning.purpose = PublicWarning.State.AWAITING_APPROVAL, Purpose.of(planned.order)
    warning.words, warning.request = str(planned.order or ""), planned.request.stored()
    warning.sirens, warning.air_time = planned.sirens, planned.air_time
    warning.regions, warning.networks = planned.regions, planned.networks
    warning.places = places_of(spot.place for spot in spots)
    warning.region = planned.regions[0] if len(planned.regions) == 1 else ""
    warning.municipality = municipalities.pop() if len(municipalities) == 1 else ""
    if isinstance(by, User):
        operator = levels.operator_for(by)
        warning.author, warning.centre, warning.operator = by, operator.centre, operator.number
    warning.save()
    _add_deliveries(warning, planned.selected)
    dispatch.note_abilities(warning, planned.plan)
    if warning.incident:
        incidents.attach(warning.incident, warning)


def of_the_centre(request: Request) -> tuple[PublicWarning, Preview]:
    """An order that no person gave, ready to be queued."""
    planned, warning = preview(request, CENTRE), PublicWarning(released_at=timezone.now())
    create(warning, planned, CENTRE)
    records.record("warning.ordered", CENTRE, warning)
    return warning, planned


def send_as_the_centre(request: Request) -> PublicWarning:
    """For a test or a gong, for which nothing makes way."""
    warning, planned = of_the_centre(request)
    dispatch.queue(warning, planned.selected, plan=planned.plan)
    return warning


def places_of(names: Iterable[str]) -> str:
    """Those with the most devices, and how many more there are."""
    counts = Counter(filter(None, names))
    named = ", ".join(sorted(counts, key=lambda name: (-counts[name], name))[:_PLACES_NAMED])[:380]
    return f"{named} +{more}" if (more := len(counts) - _PLACES_NAMED) > 0 else named


def _add_deliveries(warning: PublicWarning, devices: Set[int]) -> None:
    """In plain SQL: for the whole country, `bulk_create` would keep a STOP waiting for a second."""
    keys = bulk.among(sorted(devices))
    insert = f"INSERT INTO {Delivery._meta.db_table} (warning_id, state, device_id) SELECT %s, %s, value"
    with connection.cursor() as cursor:
        cursor.execute(
            f"{insert} FROM ({keys.sql}) AS chosen", [warning.pk, Delivery.State.QUEUED.value, *keys.params]
        )
