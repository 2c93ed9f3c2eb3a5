from django.urls import path

from kopis.centre.core import views

urlpatterns = [
    path("events/", views.events, name="events"),
    path("frame/", views.frame_parts, name="frame"),
    path("alarms/", views.alarm_list, name="alarms"),
    path("alarms/<int:alarm_id>/acknowledge/", views.acknowledge, name="alarm-acknowledge"),
    path("journal/", views.journal_list, name="journal"),
]
