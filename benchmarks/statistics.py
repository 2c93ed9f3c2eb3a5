"""Times every statistic of one month for the whole country, and exits 1 if one takes 2 s or more.

With --erase it then times the nightly erasure of personal data, and undoes it.
"""

import argparse
import os
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path

from benchmarks import population

TARGET_SECONDS = 2
_FORMATS = {"page": "/", "CSV": ".csv", "XLSX": ".xlsx"}


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.statistics", description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder in which to keep the database for the next run")
    parser.add_argument("--runs", type=int, default=3, help="the slowest counts; default: %(default)s")
    parser.add_argument("--period", type=int, default=31, help="days to report on; default: %(default)s")
    parser.add_argument("--erase", action="store_true")
    population.add_size_options(parser)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        size = population.Size(options.texts, options.incidents, options.days)
        population.open_populated(options.data or scratch, size)
        print(f"{size}; load average {os.getloadavg()[0]:.1f}. Seconds by the clock, and of the processor.")
        slowest = _time_statistics(options.period, options.runs)
        if options.erase:
            _time_erasure(size.days - 30)
    print(f"The slowest statistic took {slowest:.2f} s; the target is {TARGET_SECONDS} s.")
    return slowest >= TARGET_SECONDS


def _time_statistics(days, runs):
    """Through the whole of Django, from the request to the last byte."""
    from django.test import Client
    from django.utils import timezone

    from kopis.centre.core import accounts
    from kopis.centre.reports.statistics import STATISTICS

    client = Client(headers={"host": "localhost"})
    client.force_login(accounts.named("admin"), "django.contrib.auth.backends.ModelBackend")
    client.get("/alarms/")  # a running node has loaded its views and the frame
    period = {"since": timezone.localdate() - timedelta(days), "until": timezone.localdate() - timedelta(1)}

    def fetch(url):
        response = client.get(url, period)
        assert response.status_code == 200, url
        return response.content

    slowest = 0
    print(f"{'':10}{'rows':>7}", *(f"{name:>13}" for name in _FORMATS))
    for statistic in STATISTICS:
        url = f"/statistics/{statistic.slug}"
        times = [max(_timed(fetch, url + ending) for _ in range(runs)) for ending in _FORMATS.values()]
        rows = len(fetch(url + ".csv").splitlines()) - 1
        print(
            f"{statistic.slug:10}{rows:7}", *(f"{clock:7.2f} {cpu:5.2f}" for clock, cpu in times), flush=True
        )
        slowest = max(slowest, *(clock for clock, _ in times))
    return slowest


def _time_erasure(days):
    """How long a step holds the database. Its commit is not timed."""
    from django.db import transaction
    from django.utils import timezone

    from kopis.centre.administration.actions import retention
    from kopis.centre.core.actors import COMMAND_LINE
    from kopis.centre.runtime import deadlines

    with transaction.atomic():
        retention.DAYS.set(days, by=COMMAND_LINE)
        retention.start()
        steps = [_timed(deadlines.fire_due, timezone.now() + timedelta(days=2)) for _ in range(5)]
        transaction.set_rollback(True)
    print("One day's erasure:", ", ".join(f"{clock:.2f} {cpu:.2f}" for clock, cpu in steps))


def _timed(function, *arguments):
    clock, cpu = time.perf_counter(), time.process_time()
    function(*arguments)
    return time.perf_counter() - clock, time.process_time() - cpu


if __name__ == "__main__":
    sys.exit(main())
