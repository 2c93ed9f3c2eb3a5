from django.apps import AppConfig

from kopis.centre.core.autodiscover import autodiscover


class CoreConfig(AppConfig):
    name = "kopis.centre.core"

    def ready(self) -> None:
        """Loads the modules in which apps declare their phrases, timers, parameters and signal receivers."""
        for name in ("wording", "actions", "receivers"):
            autodiscover(name)
