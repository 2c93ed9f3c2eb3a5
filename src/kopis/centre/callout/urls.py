from django.urls import path

from kopis.centre.callout.views import arrivals, board, incident, statuses

urlpatterns = [
    path("arrivals/", arrivals.planner, name="arrivals"),
    path("arrivals/result/", arrivals.result, name="arrivals-result"),
    path("units/", board.board, name="board"),
    path("units/wall/", board.board, {"is_wall": True}, name="board-wall"),
    path("units/<int:unit_id>/", board.unit, name="unit"),
    path("incidents/<int:incident_id>/units/", incident.search, name="callout-search"),
    path("incidents/<int:incident_id>/routes/", incident.routes, name="callout-routes"),
    path("incidents/<int:incident_id>/call-out/", incident.call_out, name="callout"),
    path("incidents/<int:incident_id>/call-out/<int:unit_id>/", incident.call_out, name="callout"),
    *(
        path(f"assignments/<int:assignment_id>/{deed}/", incident.act, {"deed": deed}, name=f"callout-{deed}")
        for deed in ("again", "confirm", "release")
    ),
    path("radio/status/", statuses.enter, name="radio-enter"),
    path("radio/units/<int:unit_id>/status/", statuses.set_unit, name="radio-set-unit"),
    path("members/<int:member_id>/remove/", board.remove_member, name="member-remove"),
]
