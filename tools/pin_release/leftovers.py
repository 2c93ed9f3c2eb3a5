"""What one evening does not leave behind: every stored string, and a row in each empty table."""

from datetime import UTC, date, datetime, time, timedelta

from django.apps import apps
from django.db import transaction
from django.utils import timezone

from kopis.centre.callers.models import Contact, Routing
from kopis.centre.core import deadlines, journal, phrases
from kopis.centre.core.models import Deadline, JournalEntry, Lane, ParameterValue, Parcel, WebhookDelivery
from kopis.centre.core.parameters import PARAMETERS
from kopis.centre.core.subjects import subject_of
from kopis.centre.incidents.actions.handover import hand_over
from kopis.centre.incidents.models import Incident
from kopis.centre.radio import channels
from kopis.centre.radio.models import ToneCall
from kopis.centre.sms.models import Message
from kopis.centre.warning.models import PublicWarning, Transmission
from kopis.centre.warning.models.networks import route_of
from kopis.protocols.jsvv import Layer

NEVER = datetime(2999, 1, 1, tzinfo=UTC)
# Only PostgreSQL has rows in these. A restore makes them from the backup's files and keys.
_OF_A_CLUSTER = ("core_storedfile", "core_keyprint")
_MADE_UP = {
    "BinaryField": b"\x00\xffmade up",
    "BooleanField": True,
    "CharField": "Vzor",
    "DateField": date(2020, 1, 2),
    "DateTimeField": datetime(2020, 1, 2, 3, 4, 5, 678_000, UTC),
    "DurationField": timedelta(minutes=1),
    "FloatField": 49.25,
    "JSONField": {},
    "TextField": "Žluťoučký kůň",
    "TimeField": time(12),
}


@transaction.atomic
def add():
    _a_text_not_yet_routed()
    _every_route()
    _every_timer()
    _every_phrase()
    _every_parameter()
    for model in apps.get_models(include_auto_created=True):
        if model._meta.db_table not in _OF_A_CLUSTER:
            _first_row(model)
    while journal.seal():
        pass


def _a_text_not_yet_routed():
    contact = Contact.objects.create(
        channel="sms", number="+420601000003", service_number="112", operator="o2"
    )
    Routing.objects.create(contact=contact, started_at=timezone.now(), due_at=timezone.now())


def _every_route():
    """As after a crash in mid-delivery: only the route's courier removes such a parcel."""
    sent, call = Transmission.objects.earliest("id"), ToneCall.objects.earliest("id")
    text = Message.objects.filter(state=Message.State.DELIVERED).earliest("id")
    routes = {
        **dict.fromkeys(["smpp:o2", "smpp:o2/112"], text),
        **{route_of("CZ063", layer): sent for layer in (Layer.FIRST, Layer.SECOND)},
        **{channels.route_of(call.route.partition(":")[2], is_alarm=each): call for each in (True, False)},
    }
    for route, thing in routes.items():
        Parcel.objects.create(route=route, lane=Lane.ROUTINE, subject=subject_of(thing))
    hand_over(Incident.objects.earliest("id"))
    (waiting := WebhookDelivery.objects.filter(state__in=WebhookDelivery.PENDING)).update(expires_at=NEVER)
    Deadline.objects.filter(kind="webhooks.expire", key__in=waiting.values("id")).update(due_at=NEVER)


def _every_timer():
    """A handler checks that it is still needed, so it bears the first row of its kind in any state."""
    stored = set(Deadline.objects.exclude(due_at=NEVER).values_list("kind", flat=True))
    for kind in sorted(deadlines._handlers.keys() - stored):
        Deadline.objects.create(kind=kind, key=1, due_at=timezone.now())


def _every_phrase():
    """The kinds of alarms are among them."""
    for kind in sorted(phrases._phrases.keys() - set(JournalEntry.objects.values_list("kind", flat=True))):
        journal.record(kind, None, **({"before": "2000-01-01T00:00:00+00:00"} if "erased" in kind else {}))


def _every_parameter():
    """Not at its default, so that a value which is no longer found shows."""
    for name, parameter in PARAMETERS.items():
        if isinstance(default := parameter.default, bool):
            value = not default
        elif isinstance(default, int):
            value = default + 1 if default < parameter.limits[1] else default - 1
        else:
            value = default[:-1] + "X"
        ParameterValue.objects.create(name=name, region="", value=value)


def _first_row(model):
    if row := model._base_manager.order_by("pk").first():
        return row
    fields = [field for field in model._meta.concrete_fields if field != model._meta.auto_field]
    needed = [field for field in fields if not (field.null or field.has_default() or field.blank)]
    values = {field.name: _value_of(field) for field in needed}
    values |= {field.name: "CZ063" for field in fields if field.name == "region"}
    if model._meta.db_table == "warning_scenario":
        values["request"] = PublicWarning.objects.earliest("id").request
    print("made up:", model._meta.db_table)
    return model._base_manager.bulk_create([model(**values)])[0]


def _value_of(field):
    if field.is_relation:
        return _first_row(field.related_model)
    if field.choices:
        return next(iter(field.choices))[0]
    kind = field.get_internal_type()
    return 1 if kind.endswith("IntegerField") else _MADE_UP[kind]
