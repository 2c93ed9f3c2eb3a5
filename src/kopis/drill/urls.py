from django.urls import path

from kopis.drill import views

urlpatterns = [path("drill/", views.outside, name="drill")]
