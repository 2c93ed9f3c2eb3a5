"""`kopis conform`."""

import typer

app = typer.Typer(help="Test a device or a controller against the JSVV standard.", no_args_is_help=True)
