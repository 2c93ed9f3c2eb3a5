from django.urls import path

from kopis.centre.railway import views

urlpatterns = [
    path("railway/", views.detections, name="railway"),
    path("railway/messages/<int:message_id>/", views.message, name="railway-message"),
]
