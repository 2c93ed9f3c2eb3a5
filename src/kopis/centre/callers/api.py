from django.http import HttpResponse
from ninja import Router

from kopis.centre.callers import actions
from kopis.centre.callers.models import AmlReport
from kopis.centre.web.bearer import ApiRequest, Bearer

router = Router(tags=["location"])

_LONGEST_FORM = 16_384


@router.post("/aml", response={200: None, 413: None}, auth=Bearer("aml.submit"))
def submit_aml(request: ApiRequest) -> HttpResponse:
    """A phone's position, as the URL-encoded form of AML over HTTPS. An unusable one is stored too."""
    if len(request.body) > _LONGEST_FORM:
        return HttpResponse(f"the form is longer than {_LONGEST_FORM:,} bytes", "text/plain", 413)
    actions.take_aml(AmlReport.Carrier.HTTPS, request.body)
    return HttpResponse()
