from django.urls import path

from kopis.centre.operations.views import alarms, health, journal

urlpatterns = [
    path("healthz", health.healthz),
    path("alarms/", alarms.alarm_list, name="alarms"),
    path("alarms/<int:alarm_id>/acknowledge/", alarms.acknowledge, name="alarm-acknowledge"),
    path("journal/", journal.journal_list, name="journal"),
]
