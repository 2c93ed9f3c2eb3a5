"""A seed makes a story."""

import random

from tests.simulation.telephone import story as s


def story_of(seed):
    dice = random.Random(seed)

    def desk():
        return dice.choice(s.DESKS)

    makers = {
        lambda: s.Ring(dice.choice(s.CALLERS)): 5,
        lambda: s.Take(desk()): 9,
        lambda: s.HangUp(dice.choice((*s.CALLERS, s.AMBULANCE)), dice.random() < 0.2): 3,
        lambda: s.Press(desk(), dice.choice(s.BUTTONS)): 8,
        lambda: s.Bring(
            desk(),
            dice.choice(("consultation", "conference", "transfer")),
            dice.random() < 0.5,
            dice.choice((0, 2, 10, 100, None)),
        ): 6,
        lambda: s.CallBack(desk()): 2,
        lambda: s.Headset(desk(), dice.random() < 0.6): 1.5,
        lambda: s.NodeDies(dice.choice((1, 20))): 1,
        s.EngineDies: 0.4,
    }
    chosen = dice.choices(list(makers), list(makers.values()), k=dice.randint(15, 35))
    return s.Story([(dice.choice((0, 0, 0, 0, 3, 20)), make()) for make in chosen])
