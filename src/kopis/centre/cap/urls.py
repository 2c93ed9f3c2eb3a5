from django.urls import path

from kopis.centre.cap import views

urlpatterns = [
    path("alerts/", views.alerts, name="cap"),
    path("alerts/acknowledge/", views.acknowledge, name="cap-acknowledge"),
    path("alerts/messages/", views.traffic, name="cap-traffic"),
    path("alerts/messages/upload/", views.upload, name="cap-upload"),
    path("alerts/messages/in/<int:message_id>/", views.received, name="cap-received"),
    path("alerts/messages/out/<int:publication_id>/", views.sent, name="cap-sent"),
    path("alerts/<int:hazard_id>/", views.show, name="cap-hazard"),
    path("alerts/<int:hazard_id>/dismiss/", views.dismiss, name="cap-dismiss"),
    path("alerts/<int:hazard_id>/draft/", views.draft, name="cap-draft"),
]
