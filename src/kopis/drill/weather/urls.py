from django.urls import path

from kopis.drill.weather import views

urlpatterns = [path("drill/weather/issue/", views.issue, name="drill-weather-issue")]
