"""A seed makes a story: a few emergencies, each handled in some way, cut into one another and disturbed."""

from random import Random

from tests.simulation.intake import story as s

_PAUSES = (0, 0, 1, 1, 1, 4, 6, 6, 12, 35, 70, 190)


def story_of(seed):
    dice = Random(seed)
    phones = [_phone(dice, name) for name in "ab"]
    present = dice.sample(list(s.DISPATCHERS), dice.choice((1, 1, 2, 2, 3)))
    threads = [_emergency(dice, phones, present) for _ in range(dice.choice((1, 2, 2, 3)))]
    threads += [[_disturbance(dice, present)] for _ in range(dice.randrange(4))]
    events = [(0, s.Come(who)) for who in present]
    while threads := [thread for thread in threads if thread]:
        thread = threads[0] if dice.random() < 0.6 else dice.choice(threads)
        events.append((dice.choice(_PAUSES), thread.pop(0)))
    return s.Story(phones, events, dice.choice(("ap", "ap", "fap", "p", "")))


def _phone(dice, name):
    town, home = dice.choices(list(s.TOWNS), k=2)
    network = dice.choice((0.5, 0.5, 2.5, 8, None, None))
    return s.Phone(name, town, network, home if dice.random() < 0.3 else "", dice.random() < 0.5)


def _emergency(dice, phones, present):
    phone, who = dice.choice(phones), dice.choice(present)
    events = [*_sign(dice, phone), s.Take(who)]
    for _ in range(dice.randrange(1, 6)):
        town = dice.choice((phone.town, phone.town, "", s.TWO_TOWNS, *s.TOWNS))
        colleague = dice.choice(list(s.DISPATCHERS))
        steps = (
            (4, [s.Save(who, town, "".join(letter for letter in "fap" if dice.random() < 0.5))]),
            (3, [s.Reply(who)]),
            (3, [s.Type(who)]),
            (3, _sign(dice, phone)),
            (2, [s.Finish(who)]),
            (2, [s.HangUp(phone.name)]),
            (2, [s.Come(colleague), s.HandOver(who, colleague), s.Take(colleague)]),
            (2, [s.Take(who), s.Type(who), s.Move(who)]),
            (1, [s.Come(colleague), s.Take(colleague)]),
            (1, [s.Vanish(who)]),
            (1, [s.Operator(dice.choice(("refuses", "fails", "loses", "delays"))), s.Reply(who), s.Wait()]),
            (1, [s.Close(who, dice.choice(("emergency", "information", "cancelled")))]),
            (1, [s.Close(who, "malicious"), *dice.sample([s.Blacklist(who), s.Reopen(who)], 2)]),
            (1, [s.Close(who, "malicious"), s.Blacklist(who), s.Text(phone.name)]),
        )
        events += dice.choices([step for _, step in steps], [weight for weight, _ in steps])[0]
        if isinstance(events[-1], s.Take):
            who = events[-1].who
    return events


def _sign(dice, phone):
    def long_text():
        return s.Text(phone.name, "".join(dice.choices("ooootdx", k=parts)), dice.random() < 0.25)

    name, parts, line = phone.name, dice.choice((2, 2, 3)), dice.choice((1, 1, 2))
    words = dice.choice(("Požární poplach", "Požární poplach", "Porucha požární ústředny"))
    return dice.choice(
        (
            [s.Text(name)],
            [s.Text(name, "t")],
            [s.Text(name), s.Aml(name, dice.choice((8, 3000))), s.Aml(name, dice.choice((8, 3000)))],
            [long_text()],
            [long_text(), long_text()],
            [s.Ring(name, line)],
            [s.Ring(name, line), s.HangUp(name)],
            [s.Detector(phone.town, words)],
        )
    )


def _disturbance(dice, present):
    who, anyone = dice.choice(present), dice.choice(list(s.DISPATCHERS))
    endpoint = s.Endpoint(dice.choice(s.SERVICES), dice.random() < 0.3)
    return dice.choice(
        (s.Pause(who), s.Vanish(who), s.Come(anyone), s.Acknowledge(who), s.Take(anyone), endpoint)
    )
