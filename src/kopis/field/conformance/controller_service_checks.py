"""Checks of a controller's service port (annex N)."""

import base64
import re
import secrets

from kopis.field.conformance.checks import Checklist, Consent, Failed, NotTestable, require
from kopis.field.conformance.controller_bench import ERASE_LIMIT, ControllerBench, crc_answer, quoted
from kopis.protocols.jsvv import Edition

CHECKS: Checklist[ControllerBench] = Checklist()
check = CHECKS.check
WRITE, ERASE = Consent.WRITE, Consent.ERASE

ADDRESSES = r"\d{1,5}(?:,\d{1,5}){34}"
_INIT = r"INIT (\d{1,5}) (OK|ERR) ((?:[^ ,]{1,20},){2}[^ ,]{1,20}) ((?:(?:\d{1,20}|X),){2}(?:\d{1,20}|X))"
_PERCENT, _BYTE = r"(?:100|\d?\d)", r"(?:25[0-5]|2[0-4]\d|1?\d?\d)"
_SETTINGS = (
    "[0-5]",
    r"60|[1-5]\d|[1-9]",
    r"300|[12]\d\d|[3-9]\d",
    "[01]{6}0[01]{4}0{5}",
    "[1-3]",
    r"[1-9]\d{0,4}",
    "[12]",
    "[1-5]",
    f"(?!0){_BYTE}",
)
_DIAGNOSIS = (*["[01]"] * 6, "(?:[^,]+,){3}[^,]+,?", _PERCENT, _PERCENT, "[0-2]", _BYTE, "[01]{8}", "[01]{8}")
_CODE = "0?[0-9A-F]|1[0-9A-F]|[2-9]0|[34]1"
_ALL_REPORTS, _NO_REPORTS = "1111110111100000", "0" * 16


@check("annex N, INIT", "INIT is answered with the address, and with this visit first")
async def starts_a_session(bench: ControllerBench) -> str:
    moment = int(bench.now())
    for _ in range(3):  # the tool repeats INIT until it is answered
        if (answer := await bench.ask(f"INIT {bench.operator} {moment}", within=3)) is not None:
            break
    else:
        raise Failed("INIT got no answer; check the cable, the speed, and that this is the service port")
    bench.address = ""
    if not (found := re.fullmatch(_INIT, answer)):
        raise Failed(f"INIT got {quoted(answer)}")
    bench.address = found[1]
    newest = found[3].split(",")[0], found[4].split(",")[0]
    require(newest == (bench.operator, str(moment)), f"the first visit is that of {' at '.join(newest)}")
    require(found[2] == "OK", "the controller reports a fault of its memory")
    return f"address {found[1]}; visits by {found[3]}"


@check("annex N, PING", "PING is answered")
async def answers_ping(bench: ControllerBench) -> str:
    began = bench.clock()
    answer = await bench.ask("PING")
    require(answer == "PING OK", f"it got {quoted(answer)}")
    return f"in {(bench.clock() - began) * 1000:.0f} ms"


@check("annex N, frame", "A line may come in pieces, together with the next, or after an unknown one")
async def takes_any_split(bench: ControllerBench) -> str:
    await bench.read("PING", "OK")
    for piece in ("P", "IN", "G"):
        bench.send(piece)
        require(await bench.hear(0.05) is None, "it answered before the end of the line")
    bench.send("\n")
    require(await bench.hear() == "PING OK", "a PING sent in pieces was not answered")
    bench.send("PING\nPING\n")
    require([await bench.hear(), await bench.hear()] == ["PING OK"] * 2, "one of two PINGs was not answered")
    await bench.ask("NO_SUCH_MESSAGE", within=0.5)  # the annex prescribes no answer, and forbids none
    require(await bench.ask("PING") == "PING OK", "a PING after an unknown line was not answered")
    return "all were answered"


@check("4.3.1", "READ_ADR gives 35 addresses, the individual one first")
async def has_35_addresses(bench: ControllerBench) -> str:
    addresses = (await _data(bench, "READ_ADR")).split(",")
    require(len(addresses) == 35, f"it gives {len(addresses)}")
    require(all(re.fullmatch(r"\d{1,5}", a) and int(a) <= 65535 for a in addresses), "not all are 0 to 65535")
    individual = int(addresses[0])
    require(int(bench.address or individual) == individual, f"the first is {individual}, not {bench.address}")
    return f"{sum(int(address) > 0 for address in addresses)} of them in use"


@check("annex N, READ_CFG", "The nine settings are within their ranges")
async def reads_settings(bench: ControllerBench) -> str:
    return _matching(await _data(bench, "READ_CFG"), _SETTINGS, " ", "D")


@check("annex N, READ_DIAG", "The diagnosis has its thirteen fields")
async def reads_diagnosis(bench: ControllerBench) -> str:
    return _matching(await _data(bench, "READ_DIAG"), _DIAGNOSIS, " ", "D")


@check("4.3.24", "The last three visits are kept, the newest first", WRITE)
async def keeps_three_visits(bench: ControllerBench) -> str:
    moment = int(bench.now())
    for number in (1, 2, 3):
        answer = await bench.ask(f"INIT KOPIS-TEST-{number} {moment + number}")
    expected = f" KOPIS-TEST-3,KOPIS-TEST-2,KOPIS-TEST-1 {moment + 3},{moment + 2},{moment + 1}"
    require(answer and answer.endswith(expected), f"the third INIT got {quoted(answer)}")
    return "in order"


@check("annex N, CRC", "A change is answered with its CRC, in four hexadecimal digits", WRITE)
async def answers_with_crc(bench: ControllerBench) -> str:
    settings = await bench.settings()
    lines = ["SET_CFG " + " ".join((settings | {"pause": str(pause)}).values()) for pause in range(10, 2000)]
    # The likeliest slip is to drop a leading zero.
    with_zero = next(line for line in lines if crc_answer(line).startswith("CRC 0"))
    for line in (lines[0], with_zero, "SET_ADR " + await bench.read("READ_ADR", ADDRESSES)):
        await _expect_crc(bench, line)
    return "all three were right"


@check("annex N, SET_ADR", "All 35 addresses can be set, and are there within 3 s", WRITE)
async def sets_addresses(bench: ControllerBench) -> str:
    addresses = ",".join(map(str, range(65534, 65534 - 35, -1)))
    await bench.ask(f"SET_ADR {addresses}")
    require(await bench.shows("READ_ADR", addresses), "READ_ADR does not show them")
    return "read back"


@check("annex N, SET_CFG", "Each setting takes both ends of its range within 3 s", WRITE)
async def sets_settings(bench: ControllerBench) -> str:
    kind = (await bench.settings())["kind"]  # kept, since it may decide what the relay does
    for rest in (f"1 30 {_NO_REPORTS} 1 1 1 1 1", f"60 300 {_ALL_REPORTS} 3 65535 2 5 255"):
        await bench.ask(f"SET_CFG {kind} {rest}")
        require(await bench.shows("READ_CFG", f"{kind} {rest}"), f"READ_CFG does not show {kind} {rest}")
    return "read back"


@check("4.1.9", "A blocking time outside 30 to 300 s is not stored", WRITE)
async def refuses_a_wrong_setting(bench: ControllerBench) -> str:
    settings = await bench.settings()
    for seconds in ("29", "301"):
        await bench.ask("SET_CFG " + " ".join((settings | {"blocking": seconds}).values()), within=1)
        require((await bench.settings())["blocking"] != seconds, f"it stored {seconds} s")
    return "neither 29 nor 301 was"


# These follow the checks of the device port, which put records into the log.
LAST: Checklist[ControllerBench] = Checklist()


@LAST.check("annex N, READ_LOG", "Every record has the fields of its edition, and its number")
async def reads_the_log(bench: ControllerBench) -> str:
    records = split_log(await _data(bench, "READ_LOG"), bench.edition)
    if not records:
        raise NotTestable("the log is empty, which it says rightly; test again after an activation")
    way = ["[0-5]"] if bench.edition >= Edition.Y2025 else []
    fields = (
        _BYTE,
        r"\d{1,5}",
        _BYTE,
        *way,
        r"\d{1,20}",
        "[0-4]",
        *[_CODE] * 4,
        "[01]{6}00",
        r"\d{1,5}",
        _BYTE,
    )
    for record in records:
        _matching(",".join(record), fields, ",", "field ")
        count, *codes = record[-8:-3]
        require(
            not any(int(code, 16) for code in codes[int(count) :]), f"record {record[0]} has too many codes"
        )
    numbers = sorted(int(record[0]) for record in records)
    require(numbers == list(range(1, len(records) + 1)), "the records are not numbered from 1 without a gap")
    return f"{len(records)} records"


@LAST.check("annex N, SET_KEYS", "Four keys are taken, and answered with their CRC", ERASE)
async def takes_keys(bench: ControllerBench) -> str:
    keys = " ".join(base64.b64encode(secrets.token_bytes(32)).decode() for _ in range(4))
    await _expect_crc(bench, f"SET_KEYS {keys}", shown=r"SET_KEYS (four random keys)\n")
    return "the CRC was right; the controller's own keys are gone"


@LAST.check("annex N, LOGRESET", "LOGRESET empties the log within 30 s", ERASE)
async def erases_the_log(bench: ControllerBench) -> str:
    before = split_log(await bench.read("READ_LOG"), bench.edition)
    await _expect_ok(bench, "LOGRESET")
    require(not await bench.read("READ_LOG"), "the log is not empty")
    if not before:
        raise NotTestable("it answered rightly, but the log was empty before")
    return f"{len(before)} records erased"


@LAST.check("4.3.25", "FRESET brings back the factory settings within 30 s", ERASE)
async def resets_to_factory(bench: ControllerBench) -> str:
    await bench.change(poll=60, blocking=30, reports="1" + "0" * 15, attempts=1, pause=99, mode=2, channel=9)
    await bench.ask("SET_ADR " + ",".join(["65534"] * 35))
    await _expect_ok(bench, "FRESET")
    await bench.ask(f"INIT {bench.operator} {int(bench.now())}")  # it may have ended the session
    reports = _NO_REPORTS if bench.edition >= Edition.Y2025 else _ALL_REPORTS
    factory = {"READ_CFG": f"0 10 180 {reports} 3 10 2 1 1", "READ_ADR": ",".join("0" * 35), "READ_LOG": ""}
    for command, expected in factory.items():
        found = await bench.read(command)
        require(found == expected, f"{command} gives {quoted(found)}, not {quoted(expected)}")
    return "settings, addresses and log are as new"


def split_log(data: str, edition: Edition) -> list[list[str]]:
    """The example of 2022 puts a comma between records, against the annex's own rule. Both pass."""
    if edition is Edition.Y2022 and " " not in data and len(fields := data.split(",")) % 12 == 0:
        return [fields[start : start + 12] for start in range(0, len(fields), 12)]
    return [record.split(",") for record in data.split()]


async def _data(bench: ControllerBench, command: str) -> str:
    answer = await bench.ask(command)
    name, _, data = (answer or "").partition(" ")
    require(name == command, f"it got {quoted(answer)}")
    return data


def _matching(data: str, patterns: tuple[str, ...], separator: str, label: str) -> str:
    fields = data.split(separator)
    require(len(fields) == len(patterns), f"{quoted(data)} has {len(fields)} fields, not {len(patterns)}")
    for number, (found, pattern) in enumerate(zip(fields, patterns, strict=True), start=1):
        require(re.fullmatch(pattern, found), f"{label}{number} of {quoted(data)} can't be {quoted(found)}")
    return data


async def _expect_crc(bench: ControllerBench, line: str, shown: str | None = None) -> None:
    answer, expected = await bench.ask(line, shown=shown), crc_answer(line)
    require(answer and answer.upper() == expected, f"{line.split()[0]} got {quoted(answer)}, not {expected}")


async def _expect_ok(bench: ControllerBench, command: str) -> None:
    answer = await bench.ask(command, within=ERASE_LIMIT)
    require(answer == f"{command} OK", f"in 30 s it got {quoted(answer)}")
