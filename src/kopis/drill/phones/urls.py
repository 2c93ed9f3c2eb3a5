from django.urls import path

from kopis.drill.phones import views

urlpatterns = [path("drill/phone/text/", views.text, name="drill-text")]
