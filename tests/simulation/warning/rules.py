"""What must hold between the world and what Kopis says of it. No rule uses Kopis's own reasoning."""

from typing import NamedTuple

from tests.simulation.clock import NEVER
from tests.simulation.warning import facts
from tests.simulation.warning.story import WORDS
from tests.simulation.warning.told import covers

_SLACK = 4  # a controller has 3 s to pass an order on
_LONGEST_PAUSE = 10  # of a motor, within a signal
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
        for play in facts.ordered_plays(post):
            if not any(facts.is_for(play, given, post) for given in world.given):
                yield f"{post.name} played {play}, which nobody ordered there"


def nothing_sounds_twice(world):
    """Each sending again, and each restart of the controller or of the centre in mid-call, may add one."""
    for post in world.posts.values():
        restarts = len(post.restarts) + facts.heard_as_the_centre_died(world, post)
        rights = [
            (given, part)
            for given in world.given
            for part in facts.parts_of(given)
            for _ in range(1 + restarts + sum(post.name in sites for _, sites in given.sent_again))
        ]
        options = [
            [
                n
                for n, (given, part) in enumerate(rights)
                if facts.is_for(play, given, post) and facts.fits(play, part)
            ]
            for play in facts.ordered_plays(post)
        ]
        if not facts.can_match(list(filter(None, options))):
            yield f"{post.name} played {'; '.join(map(str, facts.ordered_plays(post)))}"


def each_device_does_what_it_can_or_is_named(world):
    for given, post, part, state in facts.deliveries(world, world.last):
        if not (able := facts.able(post, part)) or facts.plays_of(given, post, able):
            continue
        if state in _OPEN or (state in _HOPEFUL and not facts.may_go_unseen(world, given, post)):
            yield f"{post.name} never played {given}, and its page says {state}"
        elif state == "unable" and not (post.is_troubled and "2" in post.site.layers):
            yield f"{post.name} could play {sorted(able)} of {given}, and its page says that it can't"
        elif state in ("failed", "no-answer", "not-sent") and not facts.is_disturbed(world, given, post):
            yield f"{post.name} is in order and never played {given}; its page says {state}"


def a_device_in_order_is_not_called_failed(world):
    for given, post, part, state in facts.deliveries(world, world.last):
        is_undisturbed = not post.is_troubled and not any(
            post.name in sites for _, sites in facts.stopped(world)
        )
        plays = facts.plays_of(given, post, facts.able(post, part))
        if post.name in given.called_off:  # it may have left on one layer only, and a later one have played
            plays = [play for play in plays if play in facts.own_plays(world, given, post)]
        if state in ("failed", "no-answer") and is_undisturbed and plays:
            yield f"{post.name} played {given}, and its page says {state}"


def an_order_starts_when_its_preview_said(world):
    """A later order may take turns on the air with it, and a button goes first."""
    for given, post, part, state in facts.deliveries(world, world.last):
        plays = facts.plays_of(given, post, facts.able(post, part))
        if (
            not plays
            or state == "ignored"  # then the play is that of an earlier order, which waited
            or post.is_troubled
            or post.buttons
            or facts.plays_a_repeat_unforeseen(world, post)
            or given.sent_again
            or part != facts.parts_of(given)[0]
        ):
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
                or facts.has_unseen_queue(post)
                or (post.is_troubled and not facts.heard_all(world, post))
            ):
                continue
            for play in facts.ordered_plays(post):
                is_newer = any(
                    facts.is_for(play, given, post) and max([given.at, *dict(given.sent_again)]) > asked_at
                    for given in world.given
                )
                since = reached or (NEVER if post.is_troubled else asked_at + 200)
                if not is_newer and play.end > max(since, play.start) + _SLACK:
                    yield f"STOP reached {post.name} at {since:.1f}, and it played {play}"


def a_stopped_order_falls_silent(world):
    for asked_at, key, given in world.stops:
        for post in (world.posts[name] for name in (given.sites if given else ()) if name in world.posts):
            if (key, post.name) not in world.last.states and not post.is_troubled and not post.buttons:
                for play in facts.own_plays(world, given, post):
                    if play.end > asked_at + facts.TIME_TO_STOP and not given.sent_again:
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
                for play in facts.own_plays(world, given, post):
                    if play.end > ended_at + facts.TIME_TO_STOP + world.story.crowd:
                        yield f"{given} ended at {ended_at:.1f}, and {name} showed {play}"


def no_all_clear_sounds_during_a_warning(world):
    for post in world.posts.values():
        for play in facts.ordered_plays(post):
            for given in world.given:
                is_meant = given.is_public and post.name in given.sites and not post.is_troubled
                warned = facts.own_plays(world, given, post) if is_meant else []
                is_after = any(each.start < play.start for each in warned if "text:" not in each.readings[0])
                is_in_force = given.called_off.get(post.name, NEVER) > play.start
                if play.readings == [WORDS["end"]] and is_after and is_in_force:
                    yield f"{post.name} played {play} while {given} was in force"


def nothing_automatic_silences_a_warning(world):
    """A text on a panel gives way to any signal or message (2.5.10.2.2), and so does a live input."""
    for post in world.posts.values():
        stops = [at for at, sites in facts.stopped(world) if post.name in sites]
        for given in world.given:
            if not given.is_public or (not post.device and post.restarts) or post.site.kind == "sensor":
                continue
            for play in facts.own_plays(world, given, post):
                is_lesser = not any(word.startswith(("signal", "message")) for word in facts.words_of(play))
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
    for given, post, part, _state in facts.deliveries(world, world.last):
        if not given.is_public or post.is_troubled or post.buttons or part != facts.parts_of(given)[0]:
            continue
        for warned in [play for play in facts.own_plays(world, given, post) if facts.fits(play, part)][:1]:
            heard_at = min(
                (at for at, words in post.heard if at > given.at and facts.essence(words) & part),
                default=NEVER,
            )
            for play in facts.ordered_plays(post):
                is_lesser = all("test" in words or "live:" in words for words in play.readings)
                opens_at = play.start + (140 if "signal:general" in play.readings[0] else 0)
                waited = min(play.end, warned.start) - max(opens_at, heard_at)
                if is_lesser and waited > 2 * facts.TIME_TO_STOP:
                    yield f"{given} waited {waited:.0f} s at {post.name} behind {play}"


def sounded_is_true(world):
    for told, _in_force in world.told:
        for given, post, part, state in facts.deliveries(world, told):
            pieces = [part] if state == "sounded" else [frozenset([word]) for word in part]
            plays = [play for piece in pieces for play in facts.plays_of(given, post, piece)]
            if state in ("sounded", "partly") and not any(play.start <= told.at for play in plays):
                yield f"at {told.at:.1f} the page of {given} says that {post.name} has {state}"


def a_motor_without_mains_is_not_called_delivered(world):
    for began, ended in world.blackouts:
        for given, post, part, state in facts.deliveries(world, world.last):
            witnesses = (
                other
                for other in world.posts.values()
                if other.device and other.municipality == post.municipality and "2" in other.site.layers
            )
            is_known = any(not (w.is_troubled or w.has_moved) and w.site.mode in (1, 2, 4) for w in witnesses)
            is_silent = (
                not post.device
                and facts.able(post, part)
                and not facts.plays_of(given, post, facts.able(post, part))
            )
            is_within = began < given.at < ended - 200 and not post.has_moved
            if (
                is_known
                and is_silent
                and is_within
                and state in _HOPEFUL
                and facts.own_plays(world, given, post)
            ):
                yield f"{post.name} had no mains for {given}, and its page says {state}"


def what_sounds_is_not_called_stopped_and_can_be(world):
    """Where a device can't answer, a lost STOP can't be known."""
    for told, _in_force in world.told:
        for given in (given for given in world.given if given.key in told.orders):
            for post in (world.posts[name] for name in given.sites if name in world.posts):
                if not facts.can_be_known(world, post) or given.words == "test":
                    continue
                row = told.orders[given.key]
                for play in facts.own_plays(world, given, post):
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
                if is_voice and not is_open and play.start < told.at < play.end - 2 * facts.TIME_TO_STOP:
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
