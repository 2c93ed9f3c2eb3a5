"""Apps look alike, so the same module of each can be found without a list."""

from importlib import import_module
from types import ModuleType

from django.apps import apps
from django.utils.module_loading import module_has_submodule


def autodiscover(name: str) -> list[ModuleType]:
    """The module of this name in every app of Kopis that has one, such as `link` or `urls`."""
    own = [app for app in apps.get_app_configs() if app.name.startswith("kopis.")]
    return [import_module(f"{app.name}.{name}") for app in own if module_has_submodule(app.module, name)]
