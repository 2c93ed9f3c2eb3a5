"""Each compares who really hears whom with what Kopis shows, and yields what is wrong."""

from kopis.centre.desks.models import Work
from kopis.centre.desks.queries import desk_of
from kopis.centre.telephone.strip import Strip
from tests.simulation.telephone.story import CALLERS, DESKS

_NOTICED_SECONDS = 20


def two_callers_never_hear_each_other(world):
    for telephone in world.network.up():
        if telephone.number in CALLERS and (others := world.company_of(telephone.leg) & set(CALLERS)):
            yield f"{telephone.number} hears {others}"


def nobody_on_the_line_hears_only_silence(world):
    for telephone in world.network.up():
        leg = world.engine.legs.get(telephone.leg)
        room = leg and world.engine.rooms.get(leg.room)
        is_with_a_ghost = leg and any(
            name in world.vanished_at and other.room == leg.room for name, other in world.engine.legs.items()
        )
        if not (world.company_of(telephone.leg) or (room and room.playing) or is_with_a_ghost):
            yield f"{telephone.number} is on the line, and hears nothing"


def a_caller_who_waits_is_in_somebodys_sight(world):
    """In the queue, or on the strip of one who can hear, or else nobody could do better."""
    strips = {name: Strip(user) for name, user in world.users.items()}
    for telephone in (one for one in world.network.up() if one.has_rung and not world.company_of(one.leg)):
        leg = world.engine.legs.get(telephone.leg)
        room = leg and world.engine.rooms.get(leg.room)
        queued = Work.objects.filter(kind="call", title=telephone.number, state__in=["waiting", "offered"])
        holders = [
            name
            for name, strip in strips.items()
            for call in filter(None, [strip.current, *strip.held])
            if telephone.number in call.names
        ]
        is_held = any(
            world.now < world.broken_since.get(name, world.now) + _NOTICED_SECONDS for name in holders
        )
        is_fresh = holders and world.now < world.last_taken_at + _NOTICED_SECONDS
        is_leaving = room and room.playing in ("abuse", "")
        if not (queued.exists() or is_held or is_fresh or is_leaving):
            yield f"{telephone.number} waits, and nobody who can hear has them"


def a_caller_who_was_not_helped_is_still_work(world):
    for number in world.unhelped:
        if not Work.objects.filter(title=number).exclude(state="done").exists():
            yield f"{number} has rung, and there is no work for them"


def whoever_is_on_the_telephone_is_not_offered_work(world):
    for name, user in world.users.items():
        if world.company_of(world.leg_of(name)) and (state := desk_of(user).state) in ("free", "wrap-up"):
            yield f"{name} hears somebody, and is {state}"
        if world.company_of(world.leg_of(name)) and Work.objects.filter(state="offered", desk__user=user):
            yield f"{name} hears somebody, and is offered work"


def the_strip_names_whom_one_hears(world):
    for name in DESKS:
        strip, company = Strip(world.users[name]), world.company_of(world.leg_of(name))
        legs = [leg for leg in strip.current.legs if leg.state == "up"] if strip.current else []
        seats = [seat for seat in strip.current.colleagues if seat.is_listening] if strip.current else []
        shown = {leg.number for leg in legs if world.now > world.vanished_at.get(leg.name, -100) + 70}
        shown |= {str(seat) for seat in seats} - set(world.broken_since)
        if shown != company:
            yield f"{name} is shown {sorted(shown)}, and hears {sorted(company)}"
        if strip.headset.is_muted != world.engine.legs[world.leg_of(name)].is_muted:
            yield f"{name} is told the wrong thing about being muted"


def nothing_is_left_over(world):
    if left := {*world.engine.rooms, *world.engine.legs} - set(map(world.leg_of, DESKS)):
        yield f"the engine still holds {len(left)} rooms and legs"
    if Work.objects.filter(kind="call").exclude(state="done").exists():
        yield "a call is still work"
    for name, user in world.users.items():
        if (strip := Strip(user)).current or strip.held or strip.invitation or desk_of(user).is_calling:
            yield f"{name} is still in a call"


RULES = (
    two_callers_never_hear_each_other,
    nobody_on_the_line_hears_only_silence,
    a_caller_who_waits_is_in_somebodys_sight,
    a_caller_who_was_not_helped_is_still_work,
    whoever_is_on_the_telephone_is_not_offered_work,
    the_strip_names_whom_one_hears,
)
AT_THE_END = (nothing_is_left_over,)
