from django.urls import path

from kopis.drill.messengers import views

urlpatterns = [
    path("drill/modem/text/", views.text, name="drill-modem-text"),
    path("drill/modem/trouble/", views.trouble, name="drill-modem-trouble"),
]
