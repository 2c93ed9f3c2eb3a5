"""`kopis selcall`."""

import typer

app = typer.Typer(help="Write and read selective calls as audio.", no_args_is_help=True)
