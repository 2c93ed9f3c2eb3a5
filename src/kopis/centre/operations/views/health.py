from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.cache import never_cache

from kopis.centre.core import outage
from kopis.centre.runtime.models import Link


@login_not_required
@never_cache
def healthz(request: HttpRequest) -> HttpResponse:
    """Ready means that the database takes writes. A link that is down is an alarm, and no reason for 503."""
    try:
        states = [link.state for link in Link.objects.all()]
    except Error:
        return JsonResponse({"status": "no database"}, status=503)
    if refusal := outage.current():
        facts = {"cause": refusal.cause.value, "seconds": round(refusal.seconds)}
        return JsonResponse({"status": "writes refused", **facts}, status=503)
    up = states.count(Link.State.UP)
    return JsonResponse({"status": "ready", "links": {"up": up, "not_up": len(states) - up}})
