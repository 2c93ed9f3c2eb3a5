from django.urls import path

from kopis.centre.shifts import views

urlpatterns = [
    path("shift/", views.show, name="shift"),
    path("shift/offer/", views.offer, name="shift-offer"),
    path("shift/<int:change_id>/", views.record, name="shift-record"),
    path("shift/<int:change_id>/call-off/", views.call_off, name="shift-call-off"),
    path("shift/<int:change_id>/take/", views.take_over, name="shift-take"),
    path("shift/notes/", views.add_note, name="shift-note"),
    path("shift/notes/<int:note_id>/end/", views.end_note, name="shift-note-end"),
]
