from django.urls import path

from kopis.centre.imports import actions, views

urlpatterns = [
    path("imports/", views.index, name="imports"),
    path("imports/<slug:kind>/", views.upload, name="import"),
    path("imports/<slug:kind>/export/", views.download, {"write": actions.export}, name="import-export"),
    path(
        "imports/<slug:kind>/template/", views.download, {"write": actions.template}, name="import-template"
    ),
]
