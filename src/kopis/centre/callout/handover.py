"""What a webhook is told of a call-out: its whole state, each time that this changes."""

from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from kopis.centre.callout.means import order_text
from kopis.centre.callout.models import CallOut
from kopis.centre.runtime import webhooks
from kopis.centre.runtime.models import Lane

_LIFE = timedelta(minutes=15)  # a later alarm would only mislead


def hand_over(call: CallOut) -> None:
    if not any("call-out" in endpoint.events for endpoint in settings.KOPIS.webhook):
        return
    incident, answers = call.incident, list(call.summonses.values_list("answer", flat=True))
    body = {
        "id": call.pk,
        "state": "turned-out" if call.turned_out_at else "recalled" if call.ended_at else "called",
        "started_at": call.started_at,
        "text": order_text(call),
        "unit": {"id": call.unit_id, "name": call.unit.name},
        "vehicles": [
            {"id": one.vehicle_id, "name": str(one.vehicle)} for one in call.assignments.order_by("id")
        ],
        "crew": {
            answer or "silent": answers.count(answer) for answer in ("coming", "later", "not-coming", "")
        },
        "is_short": call.is_short,
        "incident": {
            "id": incident.pk,
            "type": incident.type and incident.type.code,
            "subtype": incident.subtype and incident.subtype.code,
            "place": incident.place,
            "address": incident.address,
            "latitude": incident.latitude,
            "longitude": incident.longitude,
            "for_the_unit": incident.unit_words,
        },
    }
    webhooks.send(
        "call-out",
        call,
        body,
        regions=[call.unit.region],
        lane=Lane.CALL_OUT,
        expires_at=timezone.now() + _LIFE,
    )
