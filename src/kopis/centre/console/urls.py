from django.urls import include, path

from kopis.centre.console.views import incident, lists, places, queue

_incident = [
    path("", incident.show, name="incident"),
    path("print/", incident.report, name="incident-report"),
    path("save/", incident.save, name="incident-save"),
    path("notes/", incident.add_note, name="incident-note"),
    path("close/", incident.conclude, name="incident-conclude"),
    path("reopen/", incident.reopen, name="incident-reopen"),
    path("places/", places.find, name="incident-places"),
]

urlpatterns = [
    path("", lists.home, name="home"),
    path("desk/pause/", queue.pause, name="desk-pause"),
    path("work/<int:work_id>/", queue.show, name="work"),
    path("work/<int:work_id>/take/", queue.take, name="work-take"),
    path("incidents/", lists.incidents, name="incidents"),
    path("incidents/new/", incident.create, name="incident-create"),
    path("incidents/<int:incident_id>/", include(_incident)),
]
