from django.urls import path

from kopis.centre.officials import views

urlpatterns = [
    path("officials/", views.index, name="officials"),
    path("officials/new/", views.edit, name="official-new"),
    path("officials/<int:rule_id>/", views.edit, name="official-edit"),
    path("officials/<int:rule_id>/remove/", views.remove, name="official-remove"),
    path("n/<slug:token>", views.acknowledge, name="official-link"),
]
