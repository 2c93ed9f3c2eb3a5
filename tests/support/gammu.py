"""Gammu's own reading and writing of PDUs, through Debian's python3-gammu."""

import json
import subprocess

from tests.support.outside import program

_SCRIPT = """
import datetime, gammu, json, sys
job, items = json.load(sys.stdin)

def decoded(pdu):  # It leaves a zero and stale signs behind a text with escapes.
    one = gammu.DecodePDU(bytes.fromhex(pdu))
    marks = one["UDH"]
    return {"number": one["Number"], "text": one["Text"].partition("\\0")[0], "index": marks["PartNumber"],
            "total": marks["AllParts"], "validity": one["SMSC"]["Validity"]}

def delivered(item):
    sender, text = item
    is_wide = any(ord(sign) > 127 for sign in text)
    entry = {"ID": "ConcatenatedTextLong", "Buffer": text}
    parts = gammu.EncodeSMS({"Class": -1, "Unicode": is_wide, "Entries": [entry]})
    own = {"Type": "Deliver", "Number": sender}
    own |= {"SMSC": {"Number": "+420601000999"}, "DateTime": datetime.datetime.now()}
    return [gammu.EncodePDU(part | own, "Deliver").hex() for part in parts]

print(json.dumps(list(map(globals()[job], items))))
"""


def _ask(job, items):
    program("gammu")
    command = ["/usr/bin/python3", "-c", _SCRIPT]
    done = subprocess.run(
        command, input=json.dumps([job, items]), stdout=subprocess.PIPE, text=True, check=True
    )
    return json.loads(done.stdout)


def decoded(pdus):
    return _ask("decoded", [pdu.hex() for pdu in pdus])


def delivered(*texts):
    """The PDUs of each `(sender, text)`, as a modem would list them."""
    return [list(map(bytes.fromhex, parts)) for parts in _ask("delivered", texts)]
