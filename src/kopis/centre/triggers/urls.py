from django.urls import path

from kopis.centre.triggers import views

urlpatterns = [
    path("incoming-alarms/", views.index, name="triggers"),
    path("incoming-alarms/new/", views.edit, name="trigger-new"),
    path("incoming-alarms/<int:trigger_id>/", views.edit, name="trigger-edit"),
    path("incoming-alarms/<int:trigger_id>/remove/", views.remove, name="trigger-remove"),
]
