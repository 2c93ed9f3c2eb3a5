"""`kopis selcall`."""

from functools import partial
from typing import Annotated, Literal

import typer

from kopis.cli._audio_options import DEFAULT_RATE, Channel, Rate, RawRate, Source, Target

app = typer.Typer(help="Write and read selective calls as audio.", no_args_is_help=True)

_MARGIN_SECONDS = 0.1  # other decoders lose the last tone of a file that ends with it

_Standard = Annotated[
    Literal["zvei1", "eea", "ccir"], typer.Option(case_sensitive=False, help="The set of tones.")
]
_ToneC = Annotated[
    float | None,
    typer.Option(help="The hertz of tone C; some EEA radios use 2247. [default: 970 in ZVEI-1, 2400 in EEA]"),
]


@app.command()
def encode(
    code: Annotated[str, typer.Argument(help="5 or 6 of 0-9 and A-D, or two groups of 5: 69121-69100.")],
    out: Target,
    standard: _Standard,
    tone_c: _ToneC = None,
    rate: Rate = DEFAULT_RATE,
) -> None:
    """Write the tones of a code, with 0.1 s of silence on either side.

    \b
    Examples:
      kopis selcall encode --standard zvei1 691112 call.wav
      kopis selcall encode --standard eea --tone-c 2247 69B05C call.wav
    """
    import numpy as np

    from kopis.cli import _audio
    from kopis.protocols import selcall

    tones = selcall.encode(code, selcall.Standard(standard), rate, tone_c=tone_c)
    _audio.write(out, np.pad(tones, round(_MARGIN_SECONDS * rate)), rate)


@app.command()
def decode(
    file: Source,
    standard: _Standard,
    tone_c: _ToneC = None,
    channel: Channel = None,
    rate: RawRate = DEFAULT_RATE,
) -> None:
    """Print a JSON line for each sequence of tones, or say what was heard if there is none.

    \b
    Examples:
      kopis selcall decode --standard zvei1 call.wav
      rtl_fm -f 160.0M -s 22050 | kopis selcall decode --standard eea -
    """
    from kopis.cli import _audio
    from kopis.protocols import selcall

    def fields(call: selcall.Call) -> dict[str, object]:
        return {"code": call.code}

    decoder_for = partial(selcall.Decoder, selcall.Standard(standard), tone_c=tone_c)
    _audio.print_decoded(file, rate, channel, decoder_for, fields)
