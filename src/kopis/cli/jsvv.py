"""`kopis jsvv`."""

import typer

app = typer.Typer(help="Turn JSVV orders into bytes, and bytes into words.", no_args_is_help=True)
