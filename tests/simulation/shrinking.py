"""From a story that breaks a rule to the smallest that still breaks it."""

from dataclasses import MISSING, fields, replace


class Value:
    """For the frozen dataclasses of a story. `repr` gives the Python that replays it."""

    def __repr__(self):
        """Defaults are left out."""
        given = ((field, getattr(self, field.name)) for field in fields(self))
        shown = (
            repr(value) if field.default is MISSING else f"{field.name}={value!r}"
            for field, value in given
            if value != field.default
        )
        return f"{type(self).__name__}({', '.join(shown)})"

    def plainer(self):
        for field in fields(self):
            if field.default is not MISSING and getattr(self, field.name) != field.default:
                yield replace(self, **{field.name: field.default})


def fewer(events):
    """Each without one event. An event is a pair of the seconds before it, and what happens."""
    for place in reversed(range(len(events))):
        later = [(events[place][0] + pause, event) for pause, event in events[place + 1 : place + 2]]
        yield [*events[:place], *later, *events[place + 2 :]]


def plainer(events):
    for place, (pause, event) in enumerate(events):
        plain = [(pause, each) for each in event.plainer()] + [(p, event) for p in (0, 5) if p < pause]
        yield from (replaced(events, place, each) for each in plain)


def replaced(items, place, item):
    return [*items[:place], item, *items[place + 1 :]]


def shrunk(story, breaks):
    """`story.smaller()` gives simpler stories, the boldest cuts first."""
    tried = set()
    while True:
        for candidate in story.smaller():
            if repr(candidate) not in tried:
                tried.add(repr(candidate))
                if breaks(candidate):
                    story = candidate
                    break
        else:
            return story


def account_of(story, rule, breaches_of):
    """The smallest story that still breaks the rule, and how it does."""
    small = shrunk(story, lambda candidate: any(each.rule == rule for each in breaches_of(candidate)))
    detail = next(each.detail for each in breaches_of(small) if each.rule == rule)
    return f"{rule}: {detail}\n{small!r}"
