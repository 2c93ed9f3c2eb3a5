"""Which sound was for which order, and what the centre could have known of it."""

TIME_TO_STOP = 15  # 2.5.4.1.10
_NOT_IN_ANNEX_K = ("message:regional-17", "live:centre-voice", "text:")


def essence(words):
    """Gongs only frame what matters."""
    if words.startswith("text:"):
        return frozenset([words])
    commands = frozenset(words.split())
    return frozenset(word for word in commands if not word.startswith("gong:")) or commands


def words_of(play):
    return {word for words in play.readings for word in essence(words)}


def parts_of(given):
    """What is stored in a device, a live input and a panel's text may each be played apart."""
    words = essence(given.words)
    live = frozenset(word for word in words if word.startswith("live:"))
    return list(filter(None, [words - live, live, frozenset([f"text:{given.text}"] if given.text else [])]))


def able(post, part):
    if post.site.kind == "rotary":
        return frozenset(word for word in part if word.startswith("signal:") or word == "test")
    if post.site.kind == "panel":
        part = frozenset(word for word in part if not word.startswith("gong:"))
    else:
        part = frozenset(word for word in part if not word.startswith("text:"))
    if post.is_old or "2" not in post.site.layers:
        return frozenset(word for word in part if not word.startswith(_NOT_IN_ANNEX_K))
    return part


def deliveries(world, told):
    """Each part of each order at each site, with the state that its page gives."""
    for given in (given for given in world.given if given.at <= told.at and given.key in told.orders):
        rows = [row for row in told.orders.values() if given.key in (row.pk, row.part_of_id)]
        for part in parts_of(given):
            row = next((row for row in reversed(rows) if part <= essence(row.words)), None)
            for post in (world.posts[name] for name in sorted(given.sites) if name in world.posts):
                if row and (state := told.states.get((row.pk, post.name))):
                    yield given, post, part, state
                elif not given.follows or given.is_public:  # an end goes only where the warning still is
                    yield given, post, part, "unable"


def ordered_plays(post):
    return [play for play in post.plays if not play.is_local and not _is_by_button(play, post)]


def _is_by_button(play, post):
    """A motor's button works through its controller, and may wait there."""
    if post.device or "signal:fire-alarm" not in play.readings:
        return False
    alarms = [other for other in post.plays if "signal:fire-alarm" in other.readings]
    return any(next((o for o in alarms if o.start >= at), None) is play for at in post.buttons)


def fits(play, part):
    return any(essence(words) & part for words in play.readings)


def is_for(play, given, post):
    wanted = {*given.words.split(), f"text:{given.text}"}
    is_within = any(essence(words) <= wanted for words in play.readings)
    return is_within and post.name in given.sites and given.at <= play.start


def own_plays(world, given, post):
    """Those that can be no other order's."""
    return [
        play
        for play in ordered_plays(post)
        if [other for other in world.given if is_for(play, other, post)] == [given]
    ]


def plays_of(given, post, wanted):
    """Whoever started them: a device that is at it already does not begin again."""
    return [
        play
        for play in post.plays
        if wanted
        and (play.is_audible or wanted == {"test"})
        and play.end >= given.at
        and any(wanted <= essence(words) for words in play.readings)
    ]


def stopped(world):
    return [(at, {name for other, name in world.last.states if other == key}) for at, key, _ in world.stops]


def is_disturbed(world, given, post):
    return (
        post.is_troubled
        or post.name in given.called_off
        or any(at > given.at and post.name in sites for at, sites in stopped(world))
    )


def may_go_unseen(world, given, post):
    """What nobody can confirm may have been lost, stopped or given way."""
    gives_way = not given.is_public and any(other.at > given.at for other in world.given)
    is_called_off = "centre-voice" in given.words  # by finishing it
    return is_disturbed(world, given, post) or post.buttons or gives_way or is_called_off


def _is_seen(post):
    return "2" in post.site.layers and post.site.mode not in (3, 5)


def has_unseen_queue(post):
    """STOP ends one order (2.5.10.1.1). Nobody can know of one that waits behind a button's."""
    return bool(post.buttons) and not (post.device and _is_seen(post))


def heard_as_the_centre_died(world, post):
    """How many calls the centre could not note as sent, and so had to send again."""
    return sum(any(abs(at - death) < 3 for at, _words in post.heard) for death in world.killed_at)


def plays_a_repeat_unforeseen(world, post):
    """Layer 1 can't say that a controller keeps no queue, and so begins to block earlier than reckoned."""
    is_any_ignored = any(
        state == "ignored" for (_, name), state in world.last.states.items() if name == post.name
    )
    return post.site.layers == "1" and post.site.mode in (4, 5) and is_any_ignored


def heard_all(world, post):
    """Whether every STOP for it came through. One that is lost leaves the next with two orders to end."""
    meant = [at for at, sites in stopped(world) if post.name in sites]
    heard = [at for at, words in post.heard if words in ("stop", "reset")]
    return all(any(at < other < at + TIME_TO_STOP for other in heard) for at in meant[:-1])


def can_be_known(world, post):
    if post.is_troubled or post.buttons:
        return _is_seen(post) and post.device and post.site.kind != "panel" and not post.restarts
    return True


def can_match(options, taken=frozenset()):
    return not options or any(can_match(options[1:], taken | {n}) for n in options[0] if n not in taken)
