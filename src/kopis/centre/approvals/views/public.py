"""The list of approved types (9.17). Strangers see it only once an administrator has made it public."""

from collections.abc import Callable
from functools import wraps

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from kopis.centre.approvals.models import Application, DeviceType, Document
from kopis.centre.approvals.parameters import IS_PUBLIC
from kopis.centre.approvals.views.downloads import served
from kopis.centre.approvals.views.printing import passport_of


def _public(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @wraps(view)
    def guarded(request: HttpRequest, **keys: int) -> HttpResponse:
        if not IS_PUBLIC.get():
            raise Http404
        return view(request, **keys)

    return login_not_required(never_cache(require_safe(guarded)))


@_public
def index(request: HttpRequest) -> HttpResponse:
    types = DeviceType.objects.order_by("category", "designation").prefetch_related(
        "certificates__application"
    )
    certificates = [certificate for one in types if (certificate := one.certificate) and certificate.is_valid]
    return render(request, "approvals/public.html", {"certificates": certificates})


@_public
def passport(request: HttpRequest, application_id: int) -> HttpResponse:
    context = passport_of(_published(application_id)) | {"photo_route": "approved-photo"}
    return render(request, "approvals/papers/passport.html", context)


@_public
def photo(request: HttpRequest, document_id: int) -> HttpResponse:
    document = get_object_or_404(Document.objects.defer("content"), pk=document_id, item__startswith="R")
    _published(document.application_id)
    return served(document)


def _published(key: int) -> Application:
    application = get_object_or_404(Application, pk=key, is_passport_public=True, certificate__isnull=False)
    if not application.certificate.is_valid:
        raise Http404
    return application
