"""`kopis kpps`."""

import typer

app = typer.Typer(help="Run and service a siren controller.", no_args_is_help=True)
