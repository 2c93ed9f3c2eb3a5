"""`kopis device`."""

import typer

app = typer.Typer(help="Run a simulated end device.", no_args_is_help=True)
