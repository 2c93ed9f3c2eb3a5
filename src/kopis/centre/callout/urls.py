from django.urls import path

from kopis.centre.callout import views

urlpatterns = [
    path("incidents/<int:incident_id>/units/", views.search, name="callout-search"),
    path("incidents/<int:incident_id>/call-out/", views.call_out, name="callout"),
    path("incidents/<int:incident_id>/call-out/<int:unit_id>/", views.call_out, name="callout"),
    *(
        path(f"assignments/<int:assignment_id>/{deed}/", views.act, {"deed": deed}, name=f"callout-{deed}")
        for deed in ("again", "confirm", "release")
    ),
    path("members/<int:member_id>/remove/", views.remove_member, name="member-remove"),
]
