"""The arguments that `kopis pocsag` and `kopis selcall` share."""

from pathlib import Path
from typing import Annotated

import typer

DEFAULT_RATE = 22050

Source = Annotated[
    Path,
    typer.Argument(readable=False, help="WAV, FLAC, MP3 or OGG; - reads raw signed 16-bit mono samples."),
]
Target = Annotated[
    Path,
    typer.Argument(readable=False, help="A .wav, .flac, .mp3 or .ogg file; - writes raw 16-bit samples."),
]
Rate = Annotated[int, typer.Option(help="Samples a second.")]
RawRate = Annotated[int, typer.Option(help="Samples a second of raw input; a file names its own.")]
Channel = Annotated[int | None, typer.Option(min=1, help="Read only this channel: 1 is left. [default: all]")]
