from django.urls import path

from kopis.centre.public.views import page, subscribing

urlpatterns = [
    path("public/", page.page, {"language": "cs"}, name="public"),
    path("public/en/", page.page, {"language": "en"}, name="public-en"),
    path("public/map/base/", page.base_map),
    path("public/map/tiles/<slug:name>/<int:level>/<int:x>/<int:y>", page.tile),
    path("public/subscribe/", subscribing.apply, name="public-subscribe"),
    path("public/subscribe/<slug:token>/", subscribing.confirm, name="public-confirm"),
    path("r/<slug:token>", subscribing.leave),
]
