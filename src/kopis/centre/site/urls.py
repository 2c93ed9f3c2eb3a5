from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import URLPattern, include, path
from django.views.i18n import set_language

from kopis.centre.core.autodiscover import autodiscover
from kopis.centre.site.api import api
from kopis.centre.web import views

_api_urls = api.urls
for _route in _api_urls[0]:
    if isinstance(_route, URLPattern):
        login_not_required(_route.callback)  # the API asks for a token instead

handler400 = views.bad_request
handler500 = views.failure
urlpatterns = [
    path("logout/", LogoutView.as_view(), name="logout"),
    path("language/", login_not_required(set_language), name="language"),
    path("api/v1/", _api_urls),
    *(path("", include(module)) for module in autodiscover("urls")),
]
