"""What `kopis ddts` and `kopis cap` share: a document in, JSON lines out."""

import json
import sys
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from kopis.errors import KopisError

Document = Annotated[Path, typer.Argument(metavar="FILE", help="Or - for standard input.")]


def read_document(file: Path, most_bytes: int) -> bytes:
    """One byte more than the limit at most, so that the parser refuses an endless file at once."""
    try:
        with sys.stdin.buffer if file == Path("-") else file.open("rb") as stream:
            return stream.read(most_bytes + 1)
    except OSError as error:
        raise KopisError(f"{file}: {error.strerror}") from None


def print_line(fields: dict[str, object]) -> None:
    is_utf8 = sys.stdout.encoding.lower() == "utf-8"
    print(json.dumps(fields, ensure_ascii=not is_utf8, default=datetime.isoformat), flush=True)


def note(remark: str) -> None:
    print(f"kopis: {remark}", file=sys.stderr, flush=True)
