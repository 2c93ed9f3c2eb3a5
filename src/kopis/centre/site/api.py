"""The REST API: the routers of all apps under one root."""

from django.http import HttpRequest, HttpResponse
from ninja import NinjaAPI, Swagger

from kopis.centre.core.autodiscover import autodiscover
from kopis.centre.core.errors import Forbidden, Refused
from kopis.errors import KopisError

api = NinjaAPI(
    title="Kopis",
    version="1",
    description="Send `Authorization: Bearer TOKEN`. `kopis token add` makes a token.",
    urls_namespace="api",
    docs=Swagger(settings={"validatorUrl": None}),  # its default asks a server on the internet
)

for module in autodiscover("api"):
    api.add_router("", module.router)


@api.exception_handler(KopisError)
def _refusal(request: HttpRequest, error: KopisError) -> HttpResponse:
    status = 403 if isinstance(error, Forbidden) else 409 if isinstance(error, Refused) else 422
    return api.create_response(request, {"detail": str(error)}, status=status)
