"""A report as a printable page, and as JUnit XML for a maker's CI."""

from html import escape
from importlib.metadata import version
from xml.etree import ElementTree

from kopis.field.conformance.results import Outcome, Report, Result

_MARKS = {Outcome.PASS: "✓", Outcome.FAIL: "✗", Outcome.NOT_TESTABLE: "–"}
_STYLE = """
@page { size: A4; margin: 15mm }
body { font: 10pt/1.4 system-ui, sans-serif; color: #111; background: #fff }
body { max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 16pt; margin: 0 0 .6rem } h2 { font-size: 13pt; margin-top: 2rem }
h3 { font-size: 10pt; margin: 1.2rem 0 .2rem; break-after: avoid }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0 1rem } dt { color: #555 } dd { margin: 0 }
table { border-collapse: collapse; width: 100% } tr { break-inside: avoid }
th, td { text-align: left; vertical-align: top; padding: .2rem .6rem .2rem 0; border-top: 1px solid #ccc }
a { color: inherit } small { display: block; color: #555; font-size: inherit }
.verdicts td:not(:last-child), .wire td:first-child { white-space: nowrap }
.wire { font-size: 8.5pt; table-layout: fixed } .wire td { overflow-wrap: anywhere }
.wire td:nth-child(1) { width: 4.5rem; text-align: right } .wire td:nth-child(2) { width: 3.5rem }
.wire td:nth-child(3) { font-family: ui-monospace, monospace }
.fail { color: #b00020; font-weight: 600 } .not-testable { color: #555 }
@media print { body { margin: 0 } a { text-decoration: none } #wire { break-before: page } }
"""


def as_html(report: Report) -> bytes:
    title = f"JSVV conformance test: {report.subject}"
    facts = {
        "Result": report.summary,
        "Failed clauses": "; ".join(report.failed_clauses),
        "Abandoned": report.abandoned,
        "Edition": str(report.edition.value),
        "Port": report.port,
        "Started": f"{report.started_at:%Y-%m-%d %H:%M:%S} UTC",
        "Tester": f"Kopis {version('kopis')}. It is certified by nobody, and this is no type approval.",
    }
    numbered = list(enumerate(report.results, start=1))
    return f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>{escape(title)}</title>
<style>{_STYLE}</style>
<h1>{escape(title)}</h1>
<dl>{"".join(f"<dt>{name}</dt><dd>{escape(fact)}</dd>" for name, fact in facts.items() if fact)}</dl>
<table class="verdicts">
<thead><tr><th>Clause</th><th>Result</th><th>Check, and what was found</th></tr></thead>
{"".join(_verdict(number, result) for number, result in numbered)}</table>
<h2 id="wire">On the wire</h2>
<p>Times count from the start of each check.</p>
{"".join(_wire(number, result) for number, result in numbered if result.exchanges)}</html>
""".encode()


def _verdict(number: int, result: Result) -> str:
    clause = (
        f'<a href="#check-{number}">{escape(result.clause)}</a>'
        if result.exchanges
        else escape(result.clause)
    )
    return (
        f'<tr class="{result.outcome.value.replace(" ", "-")}"><td>{clause}</td>'
        f"<td>{_MARKS[result.outcome]} {result.outcome.value}</td>"
        f"<td>{escape(result.title)}<small>{escape(result.detail)}</small></td></tr>\n"
    )


def _wire(number: int, result: Result) -> str:
    rows = "".join(
        f"<tr><td>{exchange.seconds:.3f} s</td><td>{'sent' if exchange.sent else 'heard'}</td>"
        f"<td>{escape(exchange.shown)}</td><td>{escape(exchange.note)}</td></tr>\n"
        for exchange in result.exchanges
    )
    heading = escape(f"{result.clause}: {result.title} ({result.outcome.value})")
    return f'<h3 id="check-{number}">{heading}</h3>\n<table class="wire">{rows}</table>\n'


def as_junit(report: Report) -> bytes:
    name = f"JSVV {report.edition.value} {report.subject}"
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        root,
        "testsuite",
        name=name,
        tests=str(len(report.results) + bool(report.abandoned)),
        failures=str(len(report.having(Outcome.FAIL))),
        skipped=str(len(report.having(Outcome.NOT_TESTABLE))),
        errors=str(int(bool(report.abandoned))),
        time=f"{sum(result.seconds for result in report.results):.3f}",
        timestamp=f"{report.started_at:%Y-%m-%dT%H:%M:%S}",
    )
    for result in report.results:
        title, seconds = f"{result.clause}: {result.title}", f"{result.seconds:.3f}"
        case = ElementTree.SubElement(suite, "testcase", classname=name, name=title, time=seconds)
        if result.outcome is not Outcome.PASS:
            tag = "failure" if result.outcome is Outcome.FAIL else "skipped"
            ElementTree.SubElement(case, tag, message=result.detail)
        ElementTree.SubElement(case, "system-out").text = "\n".join(
            [result.detail, *map(str, result.exchanges)]
        )
    if report.abandoned:
        case = ElementTree.SubElement(suite, "testcase", classname=name, name="The run comes to its end")
        ElementTree.SubElement(case, "error", message=report.abandoned)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True))
