from django.urls import include, path

from kopis.centre.zones import views

_zone = [
    path("", views.checklist, name="zone"),
    path("save/", views.save, name="zone-save"),
    path("remove/", views.remove, name="zone-remove"),
    path("visit/", views.visit, name="zone-visit"),
]

urlpatterns = [path("incidents/<int:incident_id>/zone/", include(_zone))]
