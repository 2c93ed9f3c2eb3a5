from django.apps import AppConfig

from kopis.centre.core.rooms import rooms


class CoreConfig(AppConfig):
    name = "kopis.centre.core"

    def ready(self) -> None:
        """Loads the rooms in which apps declare their phrases, timers, parameters and signal receivers."""
        for name in ("wording", "actions", "receivers"):
            rooms(name)
