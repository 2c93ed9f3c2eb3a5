from django.http import HttpResponse
from ninja import Router

from kopis.centre.core.rest import ApiRequest, Bearer
from kopis.centre.operations import metrics

router = Router(tags=["operations"])


@router.get("/metrics", auth=Bearer("metrics.view"))
def read_metrics(request: ApiRequest) -> HttpResponse:
    """This node's figures and the centre's queues, in Prometheus's text format."""
    return HttpResponse(metrics.exposition(), content_type="text/plain; version=0.0.4; charset=utf-8")
