from django.urls import include, path

from kopis.centre.incident_reports import views

_report = [
    path("", views.show, name="report"),
    path("edit/", views.edit, name="report-edit"),
    *(
        path(f"{deed}/", views.act, {"deed": deed}, name=f"report-{deed}")
        for deed in ("sign", "reopen", "command")
    ),
]

urlpatterns = [
    path("reports/", views.due, name="reports-due"),
    path("reports/<int:incident_id>/<int:unit_id>/", include(_report)),
]
