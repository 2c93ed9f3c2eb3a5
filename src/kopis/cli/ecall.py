"""`kopis ecall`."""

from dataclasses import asdict
from typing import Annotated

import typer

from kopis.cli._documents import print_line

app = typer.Typer(help="Read what a vehicle sends with an eCall.", no_args_is_help=True)


@app.command()
def read(digits: Annotated[list[str], typer.Argument(metavar="HEX", show_default=False)]) -> None:
    """Print a minimum set of data (EN 15722) as one JSON object.

    \b
    Example:
      kopis ecall read 0324101A01C614A2873C52ABA870010010089AF166285C59A4C86408FE29C16C01054010F010
    """
    from kopis.protocols import ecall

    fields = asdict(msd := ecall.read(ecall.from_hex(" ".join(digits))))
    latitude, longitude = fields.pop("position") or (None, None)
    additional = None if msd.additional is None else msd.additional.hex()
    print_line(
        {"vin": msd.vin, "latitude": latitude, "longitude": longitude} | fields | {"additional": additional}
    )
