from django.urls import path

from kopis.drill.phones import views

urlpatterns = [
    path("drill/phone/text/", views.text, name="drill-text"),
    path("drill/phone/call/", views.call, name="drill-call"),
    path("drill/phone/trouble/", views.trouble, name="drill-phone-trouble"),
]
