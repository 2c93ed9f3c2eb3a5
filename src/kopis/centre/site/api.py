"""The REST API: the routers of all apps under one root."""

import json
from typing import Any

from django.http import HttpRequest, HttpResponse
from ninja import NinjaAPI, Swagger
from ninja.errors import HttpError
from ninja.parser import Parser

from kopis.centre.core.autodiscover import autodiscover
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.web.nesting import ShallowDecoder, TooDeep
from kopis.errors import KopisError


class _Parser(Parser):
    def parse_body(self, request: HttpRequest) -> Any:
        return json.loads(request.body, cls=ShallowDecoder)


api = NinjaAPI(
    title="Kopis",
    version="1",
    description="Send `Authorization: Bearer TOKEN`. `kopis token add` makes a token.",
    urls_namespace="api",
    parser=_Parser(),
    docs=Swagger(settings={"validatorUrl": None}),  # its default asks a server on the internet
)

for module in autodiscover("api"):
    api.add_router("", module.router)


@api.exception_handler(KopisError)
def _refusal(request: HttpRequest, error: KopisError) -> HttpResponse:
    status = 403 if isinstance(error, Forbidden) else 409 if isinstance(error, Refused) else 422
    return api.create_response(request, {"detail": str(error)}, status=status)


@api.exception_handler(HttpError)
def _http_error(request: HttpRequest, error: HttpError) -> HttpResponse:
    detail = error.__cause__.msg if isinstance(error.__cause__, TooDeep) else str(error)
    return api.create_response(request, {"detail": detail}, status=error.status_code)
