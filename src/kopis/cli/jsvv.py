"""`kopis jsvv`."""

import json
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal

import typer

from kopis._encodings import MARKS, evident_encoding
from kopis.cli._jsvv_options import EditionOption
from kopis.errors import KopisError

app = typer.Typer(help="Turn JSVV orders into bytes, and bytes into words.", no_args_is_help=True)

_AddressType = Literal["individual", "district", "region", "group-a", "group-b"]


@app.command()
def encode(
    words: Annotated[list[str], typer.Argument(help="An order or a query; `kopis jsvv words` lists them.")],
    layer: Annotated[
        int | None,
        typer.Option(min=1, max=2, help="1 for annexes K and L, 2 for annex M. [default: 2; 1 for 2008]"),
    ] = None,
    edition: EditionOption = "2025",
    address: Annotated[int, typer.Option(min=1, max=65534, help="The address in an activation of 2025.")] = 1,
    address_type: Annotated[_AddressType, typer.Option(help="The type of that address.")] = "individual",
    came_by: Annotated[int, typer.Option(min=1, max=2, help="The radio layer that it came by.")] = 2,
    raw: Annotated[bool, typer.Option("--raw", help="Write the bytes themselves.")] = False,
) -> None:
    """Print the frame that a controller sends to its device.

    \b
    Examples:
      kopis jsvv encode flood-wave --layer 1
      kopis jsvv encode gong:opening live:radio --edition 2022
    """
    from kopis.protocols.jsvv import AddressType, Edition, Layer, Route, encode_request
    from kopis.protocols.jsvv.words import read_request

    protocol = Layer(layer or (1 if edition == "2008" else 2))
    route = Route(AddressType[address_type.upper().replace("-", "_")], address, Layer(came_by))
    frame = encode_request(read_request(" ".join(words)), protocol, Edition(int(edition)), route)
    if raw:
        sys.stdout.buffer.write(frame)
    else:
        print(frame.decode() if protocol is Layer.FIRST else frame.hex(" ").upper())


@app.command()
def decode(
    capture: Annotated[
        list[str] | None,
        typer.Argument(
            help="Hexadecimal bytes, annex K text, or a file of either. [default: standard input]"
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON line a frame.")] = False,
) -> None:
    """Print a captured line in words, a frame a line. It may hold both directions and both protocols.

    Exits with 1 if any bytes are damaged.

    \b
    Examples:
      kopis jsvv decode '?22;44;1188CC99%'
      kopis jsvv decode 3F 0A 01 05 25
      kopis jsvv decode capture.bin --json
    """
    from kopis.protocols.jsvv import Damage, Request
    from kopis.protocols.jsvv.parsers import CaptureParser
    from kopis.protocols.jsvv.words import describe, printable

    parser = CaptureParser()
    items = parser.feed(_captured_bytes(" ".join(capture or ["-"]))) + parser.flush()
    offset = damaged = 0
    for item in items:
        if isinstance(item, Damage) and not item.raw.strip():
            offset += len(item.raw)  # the line ends of a capture saved as text
            continue
        sender = (
            None
            if isinstance(item, Damage)
            else "controller"
            if isinstance(item.content, Request)
            else "device"
        )
        if as_json:
            fields = {"offset": offset, "from": sender, "layer": item.layer, "bytes": item.raw.hex()}
            print(json.dumps({**fields, "words": describe(item)}, ensure_ascii=False))
        else:
            print(f"{sender or '?':<10}  {describe(item)}  <{printable(item.raw)}>")
        offset += len(item.raw)
        damaged += len(item.raw) * (sender is None)
    if damaged:
        raise KopisError(f"{damaged} of {offset} bytes belong to no frame")


@app.command("words")
def list_words() -> None:
    """List the words that make orders and queries.

    Example: kopis jsvv words
    """
    from kopis.protocols.jsvv import PRESETS
    from kopis.protocols.jsvv.commands import COMMANDS, word_for

    print("Standard combinations (annex I)")
    for key, preset in PRESETS.items():
        print(f"  {key:<20}{preset.order}")
    print("\nCommands; up to four make an activation, and message:3 is message:flood-wave")
    for command in COMMANDS:
        print(f"  {word_for(command)}")
    print("\nOther orders\n  stop\n  reset\n  test\n  text:ANY TEXT FOR A PANEL")
    print("\nQueries\n  status\n  speakers:FIRST-LAST\n  sensor:NUMBER")


def _captured_bytes(argument: str) -> bytes:
    if argument == "-":
        data = sys.stdin.buffer.read()
    elif _is_file(argument):
        try:
            data = Path(argument).read_bytes()
        except OSError as error:
            raise KopisError(f"can't read {argument}: {error.strerror}") from None
    else:
        data = argument.encode("cp1250", "replace")
        if not re.search(rb"[?+%]", data) and not _from_hex(data):
            raise KopisError(f"{argument!r} is not a file, whole hexadecimal bytes or a frame")
    if not (data := _without_mark(data)).strip():
        raise KopisError("the capture is empty")
    return _from_hex(data) or data


def _without_mark(data: bytes) -> bytes:
    """Text as Windows saves it. A binary capture that merely starts like such text is left alone."""
    if data.startswith(MARKS) and (encoding := evident_encoding(data)):
        with suppress(UnicodeError):
            return data.decode(encoding).encode("cp1250")
    return data


def _is_file(argument: str) -> bool:
    try:
        return Path(argument).is_file()
    except OSError:  # a long capture is too long for a file name
        return False


def _from_hex(data: bytes) -> bytes | None:
    try:
        return bytes.fromhex(re.sub(r"0[xX]|\\x|[,:;\xa0\x1a-]", " ", data.decode()))
    except ValueError:
        return None
