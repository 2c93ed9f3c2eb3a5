from django.apps import AppConfig

from kopis.centre.core.autodiscover import autodiscover


class CoreConfig(AppConfig):
    name = "kopis.centre.core"

    def ready(self) -> None:
        """Loads what the apps declare: rights, parameters, phrases, timers and receivers of signals."""
        for name in ("rights", "parameters", "wording", "actions", "receivers"):
            autodiscover(name)
