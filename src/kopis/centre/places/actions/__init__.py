from kopis.centre.places.actions.areas import load_gazetteer, with_border
from kopis.centre.places.actions.road_changes import change_roads, restore_roads

__all__ = ["change_roads", "load_gazetteer", "restore_roads", "with_border"]
