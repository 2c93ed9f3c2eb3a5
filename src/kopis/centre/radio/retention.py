from datetime import date


def kept_until(year_of_last_entry: int) -> date:
    """ "One calendar year from the last entry" (109f, 110d), read the longer way: all the next year."""
    return date(year_of_last_entry + 1, 12, 31)
