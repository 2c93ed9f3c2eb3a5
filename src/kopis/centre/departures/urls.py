from django.urls import path

from kopis.centre.departures.views import console, phone, station

urlpatterns = [
    path("incidents/<int:incident_id>/orders/<int:unit_id>/", console.order, name="departure-order"),
    path("units/<int:unit_id>/screens/", console.add_screen, name="screen-add"),
    path("units/screens/<int:screen_id>/revoke/", console.revoke, name="screen-revoke"),
    path("station/", station.shell, name="station"),
    path("station/orders/", station.orders),
    path("station/map/base/", station.base_map),
    path("station/map/tiles/<slug:token>/<int:level>/<int:x>/<int:y>", station.tile),
    path("a/<slug:token>", phone.alarm, name="alarm-link"),
    *(
        path(f"a/<slug:token>/{deed}", getattr(phone, deed))
        for deed in ("answer", "status", "position", "away")
    ),
    path("a/<slug:token>/map/base/", phone.base_map),
    path("a/<slug:token>/map/tiles/<slug:name>/<int:level>/<int:x>/<int:y>", phone.tile),
    path("m/<slug:token>", phone.member, name="member-link"),
]
