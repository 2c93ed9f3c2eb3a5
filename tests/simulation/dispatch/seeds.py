"""A seed makes a story: incidents that compete for the same few vehicles."""

from random import Random

from tests.simulation.dispatch import story as s

_PAUSES = (0, 0, 1, 1, 5, 20, 20, 70, 130)
_REPORTS = ("tones",) * 5 + ("api", "api", "twice", "lost")


def story_of(seed):
    dice = Random(seed)
    names, vehicles = "abcd"[: dice.choice((2, 3, 4))], dice.sample(s.VEHICLES, dice.choice((1, 2, 2, 4)))
    events = [s.Open(name, dice.choice(s.URGENT + s.OTHERS)) for name in names]
    for _ in range(dice.randrange(8, 22)):
        vehicle, (one, other) = dice.choice(vehicles), dice.sample(names, 2)
        steps = [s.Step(vehicle, dice.choice(_REPORTS)) for _ in range(dice.choice((1, 1, 2, 3)))]
        deeds = (
            (12, steps),
            (4, [s.Send(vehicle, one), *steps]),
            (2, [s.Check(vehicle), s.Send(vehicle, one)]),
            (2, [s.Propose(one)]),
            (2, [s.Redirect(vehicle, one)]),
            (2, [s.Book(vehicle, one), s.Book(vehicle, other)]),
            (2, [s.Release(vehicle)]),
            (1, [s.Check(vehicle)]),
            (1, [s.Replay(vehicle)]),
            (1, [s.Service(vehicle)]),
            (1, [s.Close(one)]),
            (0.5, [s.Merge(one, other)]),
        )
        events += dice.choices([deed for _, deed in deeds], [weight for weight, _ in deeds])[0]
    return s.Story([(dice.choice(_PAUSES), event) for event in events])
