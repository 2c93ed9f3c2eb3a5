from django.urls import path

from kopis.centre.console.views import incident, queue

urlpatterns = [
    path("", incident.home, name="home"),
    path("desk/pause/", queue.pause, name="desk-pause"),
    path("work/<int:work_id>/", queue.show, name="work"),
    path("work/<int:work_id>/take/", queue.take, name="work-take"),
    path("incidents/<int:incident_id>/", incident.show, name="incident"),
]
