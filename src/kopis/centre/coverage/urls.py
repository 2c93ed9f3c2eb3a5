from django.urls import path

from kopis.centre.coverage.views import fitness, studies

urlpatterns = [
    path("coverage/", studies.planner, name="coverage"),
    path("coverage/result/", studies.result, name="coverage-result"),
    path("coverage/area/", studies.read_area, name="coverage-area"),
    path("coverage/proposal/", studies.proposal, name="coverage-proposal"),
    path("coverage/report/", studies.report, name="coverage-report"),
    path("coverage/geojson/", studies.geojson, name="coverage-geojson"),
    path("coverage/addresses/", studies.addresses, name="coverage-addresses"),
    path("upkeep/", fitness.index, name="coverage-fitness"),
]
