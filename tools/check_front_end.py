"""Finds what djangofmt and Deno let through: long lines, broken CSS, and line breaks in users' text."""

import re
import sys
from pathlib import Path

import tinycss2

LONGEST_LINE = {".html": 120, ".js": 110, ".css": 110}
WRITTEN = re.compile(r'<(\w+)[^<>]*class="[^"]*\bwritten\b[^<>]*>(.*?)</\1>', re.DOTALL)


def long_lines(text, longest):
    for number, line in enumerate(text.splitlines(), 1):
        if len(line) > longest:
            yield number, f"the line is longer than {longest} characters"


def breaks_in_written_text(text):
    """The class `written` shows every space, and djangofmt does not know it."""
    for element in WRITTEN.finditer(text):
        if "\n" in element[2]:
            yield line_of(element), "a line break inside `written` would be shown"


def faults_in_rules(source):
    properties = set()
    for node in tinycss2.parse_blocks_contents(source, skip_comments=True, skip_whitespace=True):
        if node.type == "error":
            yield node.source_line, node.message
        elif node.type == "declaration":
            if node.name in properties:
                yield node.source_line, f"{node.name} is set twice"
            properties.add(node.name)
        elif node.content is not None:
            yield from faults_in_rules(node.content)


def unknown_variables(text, variables):
    for use in re.finditer(r"var\((--[\w-]+)\)", text):
        if use[1] not in variables:
            yield line_of(use), f"{use[1]} is set nowhere"


def line_of(match):
    return match.string.count("\n", 0, match.start()) + 1


def faults_under(folder):
    texts = {path: path.read_text() for path in sorted(folder.rglob("*")) if path.suffix in LONGEST_LINE}
    styles = "".join(text for path, text in texts.items() if path.suffix == ".css")
    variables = set(re.findall(r"(--[\w-]+):", styles))
    for path, text in texts.items():
        faults = list(long_lines(text, LONGEST_LINE[path.suffix]))
        if path.suffix == ".html":
            faults += breaks_in_written_text(text)
        if path.suffix == ".css":
            faults += [*faults_in_rules(text), *unknown_variables(text, variables)]
        for line, fault in sorted(faults):
            yield f"{path}:{line}: {fault}"


if __name__ == "__main__":
    sys.exit("\n".join(faults_under(Path(__file__).parents[1] / "src")) or None)
