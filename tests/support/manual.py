"""The manual's pages and samples, and the command line's own grammar to hold them against."""

import re
import shlex
from itertools import takewhile

import typer.main

from kopis.cli.app import app
from tests.support.outside import ROOT

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
_KOPIS = typer.main.get_command(app)
_SHELL = re.compile(r"[|<>&;]|\d>")


def samples(language):
    """Each fenced block of that language, with its page."""
    for page in PAGES:
        for label, text in re.findall(r"^```(.*)\n((?s:.*?))^```$", page.read_text(), re.MULTILINE):
            if label == language:
                yield page.name, text


def commands(command=_KOPIS, name="kopis"):
    if not hasattr(command, "commands"):
        yield name, command
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{name} {word}")


def parse(line):
    """The name of the command that the line calls. Raises if an option or a subcommand is unknown."""
    name, *words = takewhile(lambda word: not _SHELL.match(word), shlex.split(line, comments=True))
    command = _KOPIS
    while True:
        context = command.context_class(command, info_name=name, **command.context_settings)
        _options, words, _order = command.make_parser(context).parse_args(words)
        if not (hasattr(command, "commands") and words):
            return name
        command, name, words = command.commands[words[0]], f"{name} {words[0]}", words[1:]
