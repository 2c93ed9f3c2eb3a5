from django.urls import path

from kopis.drill.radio import views

urlpatterns = [
    path("drill/road/", views.on_the_road, name="drill-road"),
    path("drill/crews/direct/", views.direct, name="drill-crews-direct"),
    path("drill/crews/report/", views.report, name="drill-crews-report"),
]
