"""`kopis pocsag`."""

from typing import Annotated, Literal

import typer

from kopis.cli._audio_options import DEFAULT_RATE, Channel, Rate, RawRate, Source, Target

app = typer.Typer(help="Write and read POCSAG pages as audio.", no_args_is_help=True)


@app.command()
def encode(
    out: Target,
    address: Annotated[list[int], typer.Option(help="0 to 2097151. Repeat it to page several at once.")],
    function: Annotated[
        Literal["A", "B", "C", "D"], typer.Option(case_sensitive=False, help="The function bits, 0 to 3.")
    ],
    text: Annotated[str, typer.Option(help="Accents are dropped. Without text the page is tone-only.")] = "",
    numeric: Annotated[bool, typer.Option("--numeric", help="Send the text as digits.")] = False,
    invert: Annotated[bool, typer.Option("--invert", help="For a radio that inverts its input.")] = False,
    rate: Rate = DEFAULT_RATE,
) -> None:
    """Write one transmission at 1200 baud.

    \b
    Examples:
      kopis pocsag encode --address 1234567 --function D --text "Požár, Jihlava" page.wav
      kopis pocsag encode --address 8 --address 21 --function A --numeric --text 150 page.wav
    """
    from kopis.cli import _audio
    from kopis.protocols import pocsag

    pages = [pocsag.Page(each, pocsag.Function(function), text, numeric=numeric) for each in address]
    samples = pocsag.encode(pages, rate)
    _audio.write(out, -samples if invert else samples, rate)


@app.command()
def decode(
    file: Source,
    numeric: Annotated[
        bool | None,
        typer.Option(
            "--numeric/--alphanumeric",
            help="Read every page one way. [default: digits only on function A, if they are no text]",
        ),
    ] = None,
    baud: Annotated[int | None, typer.Option(help="512, 1200 or 2400. [default: all three]")] = None,
    channel: Channel = None,
    rate: RawRate = DEFAULT_RATE,
) -> None:
    """Print a JSON line for each page, or say what was heard if there is none.

    \b
    Examples:
      kopis pocsag decode page.wav
      rtl_fm -f 160.0M -s 22050 | kopis pocsag decode -
    """
    from kopis.cli import _audio
    from kopis.protocols import pocsag

    def fields(page: pocsag.Page) -> dict[str, object]:
        return {"address": page.address, "function": page.function, "text": page.text}

    def decoder_for(own_rate: int) -> _audio.Decoder[pocsag.Page]:
        if baud is None:
            return pocsag.AnySpeedDecoder(own_rate, numeric=numeric)
        return pocsag.Decoder(own_rate, numeric=numeric, baud=baud)

    _audio.print_decoded(file, rate, channel, decoder_for, fields)
