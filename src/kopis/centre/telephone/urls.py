from django.urls import path

from kopis.centre.telephone import views

urlpatterns = [
    path("telephone/connect/", views.connect, name="telephone-connect"),
    path("telephone/headset/", views.headset, name="telephone-headset"),
    path("telephone/choices/", views.choices, name="telephone-choices"),
    path("telephone/call/", views.call, name="telephone-call"),
    path("telephone/calls/<int:room_id>/", views.step, name="telephone-step"),
    path("telephone/calls/<int:room_id>/digits/", views.digits, name="telephone-digits"),
    path("telephone/contacts/<int:contact_id>/call/", views.call_back, name="telephone-call-back"),
    path("telephone/contacts/<int:contact_id>/typing/", views.typing, name="telephone-typing"),
    path("recorded-calls/", views.recordings, name="call-recordings"),
    path("recorded-calls/<int:room_id>/", views.listen, name="call-listen"),
]
