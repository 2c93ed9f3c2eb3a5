"""`kopis pocsag`."""

import typer

app = typer.Typer(help="Write and read POCSAG pages as audio.", no_args_is_help=True)
