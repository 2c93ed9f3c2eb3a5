from django.urls import include, path

from kopis.centre.callout.views import arrivals, board, incident, statuses, unit

_incident = [
    path("units/", incident.find, name="callout-search"),
    path("routes/", incident.routes, name="callout-routes"),
    path("raise/", incident.raise_level, name="callout-raise"),
    path("call-out/", incident.call_out, name="callout"),
    path("call-out/<int:vehicle_id>/", incident.call_out, name="callout"),
    path("redirect/<int:vehicle_id>/", incident.redirect, name="callout-redirect"),
    path("book/<int:vehicle_id>/", incident.book, name="callout-book"),
]

urlpatterns = [
    path("arrivals/", arrivals.planner, name="arrivals"),
    path("arrivals/result/", arrivals.result, name="arrivals-result"),
    path("units/", board.board, name="board"),
    path("units/wall/", board.board, {"is_wall": True}, name="board-wall"),
    path("units/stations/", board.stations, name="station-marks"),
    path("units/positions/", board.positions, name="vehicle-marks"),
    path("units/<int:unit_id>/", unit.show, name="unit"),
    path("units/members/<int:member_id>/test/", unit.test_member, name="member-test"),
    path("units/members/<int:member_id>/back/", unit.note_back, name="member-back"),
    path("incidents/<int:incident_id>/", include(_incident)),
    path("assignments/<int:assignment_id>/release/", incident.release, name="callout-release"),
    *(
        path(
            f"call-outs/<int:call_out_id>/{deed}/",
            incident.act_on_call,
            {"deed": deed},
            name=f"callout-{deed}",
        )
        for deed in ("again", "confirm")
    ),
    *(
        path(
            f"bookings/<int:booking_id>/{deed}/",
            incident.act_on_booking,
            {"deed": deed},
            name=f"booking-{deed}",
        )
        for deed in ("first", "remove")
    ),
    path("radio/status/", statuses.enter, name="radio-enter"),
    path("radio/units/<int:unit_id>/status/", statuses.set_unit, name="radio-set-unit"),
    path("vehicles/<int:vehicle_id>/status/", statuses.set_vehicle, name="vehicle-status"),
]
