from django.urls import path

from kopis.centre.messaging.views import gateway, links

urlpatterns = [
    path("messaging/", links.index, name="messaging"),
    path("messaging/new/<slug:kind>/", links.edit, name="messaging-new"),
    path("messaging/<int:link_id>/", links.edit, name="messaging-edit"),
    path("messaging/<int:link_id>/remove/", links.remove, name="messaging-remove"),
    path("messaging/test/", links.test, name="messaging-test"),
    *(path(f"gateway/<slug:key>/{what}", gateway.call, {"what": what}) for what in ("text", "receipt")),
]
