from django.urls import path

from kopis.centre.places.views import base, road_changes

urlpatterns = [
    path("map/", road_changes.show, name="map"),
    path("map/base/", base.base_map, name="base-map"),
    path("map/municipalities/", base.municipalities, name="map-municipalities"),
    path("map/tiles/<slug:token>/<int:level>/<int:x>/<int:y>", base.tile, name="map-tile"),
    path("map/places/", road_changes.find, name="map-places"),
    path("map/roads/", road_changes.change, name="road-change"),
    path("map/roads/shapes/", road_changes.shapes, name="road-shapes"),
    path("map/roads/<int:change_id>/restore/", road_changes.restore, name="road-restore"),
]
