"""What the commands that need the centre's data share. Django is loaded only once one of them runs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from kopis.centre.config import Config

ConfigFile = Annotated[
    Path | None, typer.Option("--config", metavar="FILE", help="Else KOPIS_CONFIG, else ./kopis.toml.")
]


def open_centre(config_file: Path | None) -> "Config":
    """After this, models and actions can be imported. Their messages are in English, like the command's."""
    from django.utils import translation

    from kopis.centre import config
    from kopis.centre.site import boot

    loaded = config.load(config_file)
    boot.open_centre(loaded)
    translation.activate("en")
    return loaded
