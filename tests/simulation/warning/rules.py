"""What must hold between the world and what Kopis says of it. No rule uses Kopis's own reasoning."""

from typing import NamedTuple

from tests.simulation.clock import NEVER
from tests.simulation.warning.story import WORDS
from tests.simulation.warning.told import covers

_SLACK = 4  # a controller has 3 s to pass an order on
_LONGEST_PAUSE = 10  # of a motor, within a signal
_TIME_TO_STOP = 15  # 2.5.4.1.10
_NOT_IN_ANNEX_K = ("message:regional-17", "live:centre-voice", "text:")
_GOOD = {"sounded", "done"}
_HOPEFUL = {"delivered", "unconfirmable"}
_OPEN = {"queued", "waiting", "sent"}


class Breach(NamedTuple):
    rule: str
    detail: str


def breaches(world):
    for rule in RULES:
        for detail in rule(world):
            yield Breach(rule.__name__, detail)


def the_centre_has_no_fault(world):
    yield from world.faults


def only_what_is_chosen_sounds(world):
    for post in world.posts.values():
        for play in _ordered_plays(post):
            if not any(_is_for(play, given, post) for given in world.given):
                yield f"{post.name} played {play}, which nobody ordered there"


def nothing_sounds_twice(world):
    """Each sending again, and each restart of the controller, may add one."""
    for post in world.posts.values():
        rights = [
            (given, part)
            for given in world.given
            for part in _parts_of(given)
            for _ in range(1 + len(post.restarts) + sum(post.name in sites for _, sites in given.sent_again))
        ]
        options = [
            [n for n, (given, part) in enumerate(rights) if _is_for(play, given, post) and _fits(play, part)]
            for play in _ordered_plays(post)
        ]
        if not _can_match(list(filter(None, options))):
            yield f"{post.name} played {'; '.join(map(str, _ordered_plays(post)))}"


def each_device_does_what_it_can_or_is_named(world):
    for given, post, part, state in _deliveries(world, world.last):
        if not (able := _able(post, part)) or _plays_of(given, post, able):
            continue
        if state in _OPEN or (state in _HOPEFUL and not _may_go_unseen(world, given, post)):
            yield f"{post.name} never played {given}, and its page says {state}"
        elif state == "unable" and not (post.is_troubled and "2" in post.site.layers):
            yield f"{post.name} could play {sorted(able)} of {given}, and its page says that it can't"
        elif state in ("failed", "no-answer", "not-sent") and not _is_disturbed(world, given, post):
            yield f"{post.name} is in order and never played {given}; its page says {state}"


def a_device_in_order_is_not_called_failed(world):
    for given, post, part, state in _deliveries(world, world.last):
        is_undisturbed = not post.is_troubled and not any(post.name in sites for _, sites in _stopped(world))
        if state in ("failed", "no-answer") and is_undisturbed and _plays_of(given, post, _able(post, part)):
            yield f"{post.name} played {given}, and its page says {state}"


def an_order_starts_when_its_preview_said(world):
    """A later order may take turns on the air with it, and a button goes first."""
    for given, post, part, _state in _deliveries(world, world.last):
        plays = _plays_of(given, post, _able(post, part))
        if not plays or post.is_troubled or post.buttons or given.sent_again or part != _parts_of(given)[0]:
            continue
        start = plays[0].start
        later = [
            at for at in (*(o.at for o in world.given), *(at for at, *_ in world.stops)) if at > given.at
        ]
        if start > given.at + given.promised + 2 * _SLACK and not any(at < start for at in later):
            yield f"{post.name} began {given} after {start - given.at:.0f} s, not {given.promised:.0f} s"


def stop_silences(world):
    for asked_at, key, _given in world.stops:
        for post in (world.posts[name] for other, name in world.last.states if other == key):
            reached = next(
                (at for at, words in post.heard if at > asked_at and words in ("stop", "reset")), None
            )
            if (
                post.is_broken
                or _has_unseen_queue(post)
                or (post.is_troubled and not _heard_all(world, post))
            ):
                continue
            for play in _ordered_plays(post):
                is_newer = any(
                    _is_for(play, given, post) and max([given.at, *dict(given.sent_again)]) > asked_at
                    for given in world.given
                )
                since = reached or (NEVER if post.is_troubled else asked_at + 200)
                if not is_newer and play.end > max(since, play.start) + _SLACK:
                    yield f"STOP reached {post.name} at {since:.1f}, and it played {play}"


def a_stopped_order_falls_silent(world):
    for asked_at, key, given in world.stops:
        for post in (world.posts[name] for name in (given.sites if given else ()) if name in world.posts):
            if (key, post.name) not in world.last.states and not post.is_troubled and not post.buttons:
                for play in _own_plays(world, given, post):
                    if play.end > asked_at + _TIME_TO_STOP and not given.sent_again:
                        yield f"STOP of {given} left {post.name} out, which played {play}"


def no_panel_shows_an_ended_warning(world):
    """Unless clearing it could have taken another warning off it."""
    for given in world.given:
        for name, ended_at in given.ended.items():
            post = world.posts.get(name)
            if not post or post.site.kind != "panel" or post.is_troubled:
                continue
            others = [o for o in world.given if o is not given and o.is_public and name in o.sites]
            if not any(o.at < ended_at + 30 < o.called_off.get(name, NEVER) + 30 for o in others):
                for play in _own_plays(world, given, post):
                    if play.end > ended_at + _TIME_TO_STOP + world.story.crowd:
                        yield f"{given} ended at {ended_at:.1f}, and {name} showed {play}"


def no_all_clear_sounds_during_a_warning(world):
    for post in world.posts.values():
        for play in _ordered_plays(post):
            for given in world.given:
                is_meant = given.is_public and post.name in given.sites and not post.is_troubled
                warned = _own_plays(world, given, post) if is_meant else []
                is_after = any(each.start < play.start for each in warned if "text:" not in each.readings[0])
                is_in_force = given.called_off.get(post.name, NEVER) > play.start
                if play.readings == [WORDS["end"]] and is_after and is_in_force:
                    yield f"{post.name} played {play} while {given} was in force"


def nothing_automatic_silences_a_warning(world):
    """A text on a panel gives way to any signal or message (2.5.10.2.2), and so does a live input."""
    for post in world.posts.values():
        stops = [at for at, sites in _stopped(world) if post.name in sites]
        for given in world.given:
            if not given.is_public or (not post.device and post.restarts) or post.site.kind == "sensor":
                continue
            for play in _own_plays(world, given, post):
                is_lesser = not any(word.startswith(("signal", "message")) for word in _words_of(play))
                called_off = min(
                    [given.called_off.get(post.name, NEVER), *(t for t in stops if t > given.at)]
                )
                if (
                    not play.is_whole
                    and not is_lesser
                    and called_off > play.end + (0 if post.device else _LONGEST_PAUSE)
                ):
                    yield f"{post.name} broke off {given}: {play}"


def no_warning_waits_behind_a_test_or_an_input(world):
    for given, post, part, _state in _deliveries(world, world.last):
        if not given.is_public or post.is_troubled or post.buttons or part != _parts_of(given)[0]:
            continue
        for warned in [play for play in _own_plays(world, given, post) if _fits(play, part)][:1]:
            heard_at = min(
                (at for at, words in post.heard if at > given.at and _essence(words) & part), default=NEVER
            )
            for play in _ordered_plays(post):
                is_lesser = all("test" in words or "live:" in words for words in play.readings)
                opens_at = play.start + (140 if "signal:general" in play.readings[0] else 0)
                waited = min(play.end, warned.start) - max(opens_at, heard_at)
                if is_lesser and waited > 2 * _TIME_TO_STOP:
                    yield f"{given} waited {waited:.0f} s at {post.name} behind {play}"


def sounded_is_true(world):
    for told, _in_force in world.told:
        for given, post, part, state in _deliveries(world, told):
            plays = _plays_of(given, post, part if state == "sounded" else _able(post, part))
            if state in ("sounded", "partly") and not any(play.start <= told.at for play in plays):
                yield f"at {told.at:.1f} the page of {given} says that {post.name} has {state}"


def a_motor_without_mains_is_not_called_delivered(world):
    for began, ended in world.blackouts:
        for given, post, part, state in _deliveries(world, world.last):
            witnesses = (
                other
                for other in world.posts.values()
                if other.device and other.municipality == post.municipality and "2" in other.site.layers
            )
            is_known = any(not (w.is_troubled or w.has_moved) and w.site.mode in (1, 2, 4) for w in witnesses)
            is_silent = (
                not post.device and _able(post, part) and not _plays_of(given, post, _able(post, part))
            )
            is_within = began < given.at < ended - 200 and not post.has_moved
            if is_known and is_silent and is_within and state in _HOPEFUL and _own_plays(world, given, post):
                yield f"{post.name} had no mains for {given}, and its page says {state}"


def what_sounds_is_not_called_stopped_and_can_be(world):
    """Where a device can't answer, a lost STOP can't be known."""
    for told, _in_force in world.told:
        for given in (given for given in world.given if given.key in told.orders):
            for post in (world.posts[name] for name in given.sites if name in world.posts):
                if not _can_be_known(world, post) or given.words == "test":
                    continue
                row = told.orders[given.key]
                for play in _own_plays(world, given, post):
                    if play.start + _SLACK < told.at < play.end - 2 * _SLACK and play.is_audible:
                        if row.state == "stopped":
                            yield f"at {told.at:.1f} {given} is called stopped, and {post.name} played {play}"
                        elif not given.is_by_centre and not told.rail.get(given.key) and not post.buttons:
                            yield f"at {told.at:.1f} {given} has no STOP button; {post.name} played {play}"


def an_input_closes_with_its_microphone(world):
    for told, _in_force in world.told:
        is_open = any(row.speaks_until for row in told.orders.values())
        for post in (post for post in world.posts.values() if not post.is_troubled and not post.buttons):
            for play in post.plays:
                is_voice = "centre-voice" in play.readings[0] and post.site.kind != "panel"
                if is_voice and not is_open and play.start < told.at < play.end - 2 * _TIME_TO_STOP:
                    yield f"at {told.at:.1f} nobody can speak, and {post.name} played {play}"


def all_agree_on_what_is_in_force(world):
    for told, in_force in world.told:
        for given in (given for given in world.given if given.key in in_force):
            row = told.orders[given.key]
            is_listed = bool(row.released_at and not row.ended_at and "stop" not in row.state)
            if is_listed != bool(in_force[given.key]):
                yield f"at {told.at:.1f} {given} is in force at {in_force[given.key]}, unlike in the archive"
            if in_force[given.key] and given.key not in told.rail:
                yield f"at {told.at:.1f} {given} is in force, and not in the rail"
        for post in (post for post in world.posts.values() if not post.has_moved):
            is_warned = any(post.name in sites for sites in in_force.values())
            if is_warned != covers(told.alerts, post.position):
                yield f"at {told.at:.1f} CAP is wrong about {post.name}, which is warned: {is_warned}"
            if is_warned and covers(told.all_clears, post.position) and told is not world.told[-1][0]:
                yield f"at {told.at:.1f} CAP gives {post.name} the all-clear during a warning"


def every_warning_can_be_ended(world):
    for given, refusal in world.unendable:
        yield f"{given}: {refusal}"


RULES = [
    the_centre_has_no_fault,
    only_what_is_chosen_sounds,
    nothing_sounds_twice,
    each_device_does_what_it_can_or_is_named,
    a_device_in_order_is_not_called_failed,
    an_order_starts_when_its_preview_said,
    stop_silences,
    a_stopped_order_falls_silent,
    no_panel_shows_an_ended_warning,
    no_all_clear_sounds_during_a_warning,
    nothing_automatic_silences_a_warning,
    no_warning_waits_behind_a_test_or_an_input,
    sounded_is_true,
    a_motor_without_mains_is_not_called_delivered,
    what_sounds_is_not_called_stopped_and_can_be,
    an_input_closes_with_its_microphone,
    all_agree_on_what_is_in_force,
    every_warning_can_be_ended,
]


def _essence(words):
    """Gongs only frame what matters."""
    if words.startswith("text:"):
        return frozenset([words])
    commands = frozenset(words.split())
    return frozenset(word for word in commands if not word.startswith("gong:")) or commands


def _words_of(play):
    return {word for words in play.readings for word in _essence(words)}


def _parts_of(given):
    """What is stored in a device, a live input and a panel's text may each be played apart."""
    essence = _essence(given.words)
    live = frozenset(word for word in essence if word.startswith("live:"))
    return list(filter(None, [essence - live, live, frozenset([f"text:{given.text}"] if given.text else [])]))


def _able(post, part):
    if post.site.kind == "rotary":
        return frozenset(word for word in part if word.startswith("signal:") or word == "test")
    if post.site.kind == "panel":
        part = frozenset(word for word in part if not word.startswith("gong:"))
    else:
        part = frozenset(word for word in part if not word.startswith("text:"))
    if post.is_old or "2" not in post.site.layers:
        return frozenset(word for word in part if not word.startswith(_NOT_IN_ANNEX_K))
    return part


def _deliveries(world, told):
    """Each part of each order at each site, with the state that its page gives."""
    for given in (given for given in world.given if given.at <= told.at and given.key in told.orders):
        rows = [row for row in told.orders.values() if given.key in (row.pk, row.part_of_id)]
        for part in _parts_of(given):
            row = next((row for row in reversed(rows) if part <= _essence(row.words)), None)
            for post in (world.posts[name] for name in sorted(given.sites) if name in world.posts):
                if row and (state := told.states.get((row.pk, post.name))):
                    yield given, post, part, state
                elif not given.follows or given.is_public:  # an end goes only where the warning still is
                    yield given, post, part, "unable"


def _ordered_plays(post):
    return [play for play in post.plays if not play.is_local and not _is_by_button(play, post)]


def _is_by_button(play, post):
    """A motor's button works through its controller, and may wait there."""
    if post.device or "signal:fire-alarm" not in play.readings:
        return False
    alarms = [other for other in post.plays if "signal:fire-alarm" in other.readings]
    return any(next((o for o in alarms if o.start >= at), None) is play for at in post.buttons)


def _fits(play, part):
    return any(_essence(words) & part for words in play.readings)


def _is_for(play, given, post):
    wanted = {*given.words.split(), f"text:{given.text}"}
    is_within = any(_essence(words) <= wanted for words in play.readings)
    return is_within and post.name in given.sites and given.at <= play.start


def _own_plays(world, given, post):
    """Those that can be no other order's."""
    return [
        play
        for play in _ordered_plays(post)
        if [other for other in world.given if _is_for(play, other, post)] == [given]
    ]


def _plays_of(given, post, wanted):
    """Whoever started them: a device that is at it already does not begin again."""
    return [
        play
        for play in post.plays
        if wanted
        and (play.is_audible or wanted == {"test"})
        and play.end >= given.at
        and any(wanted <= _essence(words) for words in play.readings)
    ]


def _stopped(world):
    return [(at, {name for other, name in world.last.states if other == key}) for at, key, _ in world.stops]


def _is_disturbed(world, given, post):
    return (
        post.is_troubled
        or post.name in given.called_off
        or any(at > given.at and post.name in sites for at, sites in _stopped(world))
    )


def _may_go_unseen(world, given, post):
    """What nobody can confirm may have been lost, stopped or given way."""
    gives_way = not given.is_public and any(other.at > given.at for other in world.given)
    is_called_off = "centre-voice" in given.words  # by finishing it
    return _is_disturbed(world, given, post) or post.buttons or gives_way or is_called_off


def _is_seen(post):
    return "2" in post.site.layers and post.site.mode not in (3, 5)


def _has_unseen_queue(post):
    """STOP ends one order (2.5.10.1.1). Nobody can know of one that waits behind a button's."""
    return bool(post.buttons) and not (post.device and _is_seen(post))


def _heard_all(world, post):
    """Whether every STOP for it came through. One that is lost leaves the next with two orders to end."""
    meant = [at for at, sites in _stopped(world) if post.name in sites]
    heard = [at for at, words in post.heard if words in ("stop", "reset")]
    return all(any(at < other < at + _TIME_TO_STOP for other in heard) for at in meant[:-1])


def _can_be_known(world, post):
    if post.is_troubled or post.buttons:
        return _is_seen(post) and post.device and post.site.kind != "panel" and not post.restarts
    return True


def _can_match(options, taken=frozenset()):
    return not options or any(_can_match(options[1:], taken | {n}) for n in options[0] if n not in taken)
