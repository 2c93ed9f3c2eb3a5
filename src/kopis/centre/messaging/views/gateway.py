"""What an SMS gateway calls, by GET or POST: with a text that has come, and with a receipt."""

import json
from collections.abc import Mapping

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from kopis.centre.config import SmsGateway
from kopis.centre.messaging import queries
from kopis.centre.messaging.actions import receipts, storing
from kopis.centre.messaging.models import Medium
from kopis.protocols.markup import printable
from kopis.protocols.smpp import Outcome

# Kannel's numbers, and the beginnings of the words that gateways use.
_DELIVERED, _FAILED = ("1",), ("2", "16")
_FAILURES = ("fail", "undeliv", "expire", "reject", "error", "not")


@login_not_required
@csrf_exempt
@never_cache
@require_http_methods(["GET", "POST"])
def call(request: HttpRequest, key: str, what: str) -> HttpResponse:
    """The answer is empty, since Kannel would send it to the phone."""
    gateways = [link for link in queries.links() if isinstance(link, SmsGateway)]
    link = next(
        (one for one in gateways if constant_time_compare(queries.key_of_gateway(one.name), key)), None
    )
    if not link:
        raise Http404
    try:
        fields = _fields_of(request)
        own_id = printable(fields.get("id", ""))[:64]
        if what == "receipt":
            receipts.store(
                link.name, _first(fields, "id") and own_id, _outcome_of(_first(fields, "status", "state"))
            )
        elif len(text := _first(fields, "text", "message", "body")) > storing.LONGEST_TEXT:
            return _refusal(f"the text is longer than {storing.LONGEST_TEXT:,} characters", 413)
        else:
            storing.store(link.name, Medium.TEXT, _first(fields, "from", "sender", "number"), text, own_id)
    except (ValueError, RecursionError) as error:
        return _refusal(str(error), 400)
    return HttpResponse(content_type="text/plain")


def _fields_of(request: HttpRequest) -> dict[str, str]:
    sent = json.loads(request.body) if request.content_type == "application/json" else request.POST.dict()
    if not isinstance(sent, dict):
        raise ValueError("the body must be a JSON object")
    fields = request.GET.dict() | sent
    return {name.lower(): str(value) for name, value in fields.items() if isinstance(value, str | int)}


def _first(fields: Mapping[str, str], *names: str) -> str:
    if not (found := [fields[name] for name in names if name in fields]):
        raise ValueError(f"{names[0]} is missing")
    return found[0]


def _outcome_of(status: str) -> Outcome:
    if status in _DELIVERED or status.lower() in ("delivered", "delivrd"):
        return Outcome.DELIVERED
    return Outcome.FAILED if status in _FAILED or status.lower().startswith(_FAILURES) else Outcome.ON_THE_WAY


def _refusal(reason: str, status: int) -> HttpResponse:
    return HttpResponse(reason, "text/plain; charset=utf-8", status)
