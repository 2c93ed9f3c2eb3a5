"""A browser drops a declaration that it does not understand, without a word."""

import tinycss2

from tests.support.outside import ROOT


def declarations(source):
    for node in tinycss2.parse_blocks_contents(source, skip_comments=True, skip_whitespace=True):
        if node.type == "declaration":
            yield f"{node.name}: {tinycss2.serialize(node.value)}"
        elif node.type == "qualified-rule" or node.at_keyword != "page":
            yield from declarations(node.content)


def test_the_browser_understands_every_declaration(chromium):
    written = [found for path in (ROOT / "src").rglob("*.css") for found in declarations(path.read_text())]
    page = chromium.new_page()
    unknown = page.evaluate("all => all.filter(one => !CSS.supports(one))", [*written, "colr: red"])
    assert written
    assert unknown == ["colr: red"]
