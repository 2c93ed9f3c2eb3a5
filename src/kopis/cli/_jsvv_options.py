"""The options that `kopis jsvv`, `kopis device` and `kopis conform` share."""

from typing import Annotated, Literal

import typer

EditionOption = Annotated[Literal["2008", "2022", "2025"], typer.Option(help="The edition of the standard.")]
Baud = Annotated[int, typer.Option(min=50, max=4_000_000, help="Bits a second.")]

PORT_FORMS = "a device path, socket://host:port or listen://host:port"
