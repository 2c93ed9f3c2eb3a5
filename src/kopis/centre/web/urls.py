from django.urls import path

from kopis.centre.web import views

urlpatterns = [
    path("events/", views.events, name="events"),
    path("frame/", views.frame_parts, name="frame"),
]
