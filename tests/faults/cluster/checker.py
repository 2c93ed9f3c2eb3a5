"""Compares the evidence with what the centre holds. It imports nothing of Kopis, and reads plain SQL."""

import hashlib
import hmac
import json
from collections import Counter, defaultdict
from datetime import UTC
from itertools import pairwise

from tests.faults.cluster.evidence import FIRST_ADDRESS, FRESH_SECONDS

# From a node's last check of an order to the rig's note of its audio, on a busy machine.
SLACK_SECONDS = 3
_OLDEST_SECONDS = 60
_SETTLED = ("sent", "not-sent", "stopping", "stopped", "not-stopped")


def breaches(evidence, database, journal_key, only=None):
    """Pairs of a kind and a sentence. `database` is an open connection."""
    checks = {
        "lost": _lost(evidence, database),
        "call": _calls(evidence, database),
        "two conversations": _two_conversations(database),
        "two writers": _two_writers(evidence, database),
        "stale": _stale(evidence),
        "unapproved": _unapproved(evidence),
        "after stop": _after_stop(evidence),
        "two transmitters": _two_at_once(evidence.audio),
        "two masters": _two_at_once(evidence.bursts),
        "counter": _counters(evidence),
        "journal": _journal(database, journal_key),
    }
    return [(kind, sentence) for kind, found in checks.items() if only in (None, kind) for sentence in found]


def _lost(evidence, database):
    held = set(
        database.execute("SELECT number, text FROM sms_message WHERE direction = 'in' AND contact_id > 0")
    )
    for text in evidence.texts:
        if text.acknowledged_at and (text.number, text.text) not in held:
            yield f"the text {text.text!r} was acknowledged and is in no conversation"

    bodies = {body for (body,) in database.execute("SELECT body FROM railway_message")}
    detections = {key for (key,) in database.execute("SELECT id FROM railway_detection")}
    for body, key in evidence.railway:
        if body not in bodies or key not in detections:
            yield f"the railway's alarm {key} was acknowledged and is not held"

    heard = Counter(tones for (tones,) in database.execute("SELECT tones FROM radio_heard"))
    for tones in Counter(evidence.statuses) - heard:
        yield f"the status {tones} was on the air and is not held"

    for _chat, _writer, text in evidence.replies:
        if text not in evidence.heard_replies:
            yield f"the reply {text!r} was accepted and never reached the operator"

    states = dict(database.execute("SELECT id, state FROM warning_publicwarning").fetchall())
    paged = {page.address for page in evidence.pages if not page.is_stop}
    for order in (order for order in evidence.orders if order.id):
        state = states.get(order.id)
        if state is None or (order.released_by and state not in _SETTLED):
            yield f"the warning {order.id} was accepted and is {state}"
        elif state == "sent" and not paged >= set(order.addresses) and not _was_cut(order, evidence):
            yield f"the warning {order.id} is shown as sent and was never on the air"


def _calls(evidence, database):
    """Nobody in the rig answers, so each ends as one to call back."""
    waiting = "SELECT title FROM desks_work WHERE kind = 'call-back' AND state <> 'done'"
    recorded = "SELECT number FROM telephone_leg JOIN telephone_room r ON r.id = room_id WHERE digest <> ''"
    waiting, recorded = ({number for (number,) in database.execute(query)} for query in (waiting, recorded))
    for call in evidence.calls:
        if call.number not in waiting:
            yield f"the call from {call.number} was answered, and nobody is to call it back"
        if call.number not in recorded or call.packets == 0:
            yield f"the call from {call.number} had no sound, or has no recording"


def _was_cut(order, evidence):
    """Audio that a link loses after the node has written the last of it is beyond the node's knowledge."""
    return not order.is_on_layer2 and any(
        -SLACK_SECONDS < at - order.released_by < 2 * FRESH_SECONDS for at in evidence.transmitter_cut_at
    )


def _two_conversations(database):
    open_ones = (
        "SELECT number FROM callers_contact WHERE ended_at IS NULL GROUP BY number HAVING count(*) > 1"
    )
    for (number,) in database.execute(open_ones):
        yield f"{number} has more than one open conversation"
    # By the order in which they were stored, a number's texts never go back to an earlier conversation.
    for (number,) in database.execute(
        "SELECT DISTINCT number FROM (SELECT number, contact_id,"
        " lag(contact_id) OVER (PARTITION BY number ORDER BY id) AS before FROM sms_message"
        " WHERE direction = 'in' AND total_parts = 1 AND contact_id > 0) AS texts WHERE contact_id < before"
    ):
        yield f"the texts of {number} alternate between two conversations"


def _two_writers(evidence, database):
    """Nobody in the rig hands a chat over."""
    writers = defaultdict(set)
    for chat, writer, _text in evidence.replies:
        writers[chat].add(writer)
    for chat, writer in database.execute(
        "SELECT contact_id, username FROM sms_message JOIN core_user ON core_user.id = author_id"
    ):
        writers[chat].add(writer)
    yield from (
        f"{sorted(names)} wrote in the chat {chat}" for chat, names in writers.items() if len(names) > 1
    )


def _warned(evidence):
    orders = {address: order for order in evidence.orders for address in order.addresses}
    return [(page, orders.get(page.address)) for page in evidence.pages if not page.is_stop]


def _stale(evidence):
    """An order ages only while its layer transmits nothing, and 2.1.18 bounds its whole wait."""
    sendings = {
        False: [at for at, _source in evidence.audio],
        True: [page.at for page in evidence.pages if page.address < FIRST_ADDRESS],
    }
    for page, order in _warned(evidence):
        if not order or not order.released_by or page.at <= order.released_by:
            continue
        between = sorted(at for at in sendings[order.is_on_layer2] if order.released_by < at < page.at)
        silence = max(after - before for before, after in pairwise([order.released_by, *between, page.at]))
        if silence > order.fresh_seconds + SLACK_SECONDS:
            yield f"the warning {order.id} was on the air after its layer had been silent for {silence:.1f} s"
        if (age := page.at - order.released_by) > _OLDEST_SECONDS:
            yield f"the warning {order.id} was on the air at the age of {age:.1f} s"


def _unapproved(evidence):
    for page, order in _warned(evidence):
        if not order:
            yield f"nobody ordered the warning to {page.address}"
        elif order.needs_approval and page.at < (order.approval_asked_at or float("inf")):
            yield f"the warning {order.id} was on the air without approval"


def _after_stop(evidence):
    stopped_by = {address: order.stopped_by for order in evidence.orders for address in order.addresses}
    silenced = set()
    for page in evidence.pages:
        is_late = page.at > (stopped_by.get(page.address) or float("inf")) + SLACK_SECONDS
        if page.is_stop:
            silenced.add(page.address)
        elif is_late or page.address in silenced:
            yield f"the warning to {page.address} was on the air after its STOP"


def _two_at_once(sendings):
    """One node's audio or bursts in the middle of another's."""
    last_at, last_source = {}, None
    for at, source in sendings:
        if source != last_source and at - last_at.get(source, float("-inf")) < 0.5:
            yield f"two nodes transmitted at once at {at:.2f}"
        last_at[source], last_source = at, source


def _counters(evidence):
    """A controller ignores a message whose counter is not ahead of the last, whichever node sent that."""
    for before, message in pairwise(evidence.messages):
        if not 0 < (message.counter - before.counter) % 2**32 < 2**31:
            yield f"peer {message.peer} sent the counter {message.counter} after {before.counter}"


def _journal(database, key):
    def signed(*fields):
        return hmac.new(key.encode(), json.dumps(fields).encode(), "sha256").hexdigest()

    columns = "position, seal, mac, personal, at, kind, actor, subject, region, municipality, facts"
    expected, previous = 1, ""
    rows = database.cursor().stream(f"SELECT {columns} FROM core_journalentry ORDER BY position")
    for position, seal, mac, personal, at, *said in rows:
        digest = hashlib.sha256(personal.encode()).hexdigest() if personal else ""
        if mac != signed("entry", at.astimezone(UTC).isoformat(timespec="microseconds"), *said, digest):
            yield f"entry {position} is not as it was signed"
        if position is not None:
            if position != expected or seal != signed("seal", position, previous, mac):
                yield f"the chain breaks at {position}"
            expected, previous = position + 1, seal
