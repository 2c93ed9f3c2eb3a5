from django.urls import path

from kopis.centre.places import views

urlpatterns = [
    path("map/base/", views.base_map, name="base-map"),
    path("map/municipalities/", views.municipalities, name="map-municipalities"),
]
