"""The pages of docs/conformance/ may claim only what a test shows."""

import ast
import re
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = sorted((ROOT / "docs" / "conformance").glob("*.md"))
HEADER = ["Clause", "Requirement", "State", "Test"]
CLAIMS = {"met", "partly", "differs"}
STATES = CLAIMS | {"not met", "not applicable"}


@cache
def functions_in(path):
    if not (ROOT / path).is_file():
        return set()
    nodes = ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8")))
    return {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)}


def named_tests(text):
    return re.findall(r"([\w/.-]*)::(?:\w+::)*(test\w*)", text)


def missing_tests(text):
    return [f"{path}::{name}" for path, name in named_tests(text) if name not in functions_in(path)]


def clause_rows(text):
    for table in re.findall(r"(?:^\|.*\n?)+", text, re.MULTILINE):
        header, *rows = (
            [cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in table.splitlines()
        )
        if header == HEADER:
            yield from rows[1:]


def unsound_rows(text):
    return [
        row[0]
        for row in clause_rows(text)
        if len(row) != len(HEADER) or row[2] not in STATES or (row[2] in CLAIMS and not named_tests(row[3]))
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_named_test_exists(page):
    assert missing_tests(page.read_text(encoding="utf-8")) == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_row_has_a_state_and_every_claim_a_test(page):
    text = page.read_text(encoding="utf-8")
    assert list(clause_rows(text)), f"the page has no table headed {HEADER}"
    assert unsound_rows(text) == []


def test_a_wrong_page_is_caught():
    page = (
        "| Clause | Requirement | State | Test |\n"
        "|---|---|---|---|\n"
        "| 1 | Renamed | met | `tests/test_conformance_pages.py::test_gone` |\n"
        "| 2 | Moved | met | `tests/gone.py::test_a_wrong_page_is_caught` |\n"
        "| 3 | Only claimed | met | |\n"
        "| 4 | Vague | mostly | |\n"
        "| 5 | Honest | not met | |\n"
    )
    assert missing_tests(page) == [
        "tests/test_conformance_pages.py::test_gone",
        "tests/gone.py::test_a_wrong_page_is_caught",
    ]
    assert unsound_rows(page) == ["3", "4"]
