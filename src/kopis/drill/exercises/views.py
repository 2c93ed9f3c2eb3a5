from pathlib import Path
from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from kopis.centre.config import ConfigError
from kopis.centre.core import phrases
from kopis.centre.db import live
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, go_to, page
from kopis.drill import reset, world
from kopis.drill.exercises import scenario
from kopis.drill.exercises.director import TOPIC, Director
from kopis.drill.exercises.scenario import Scenario, said
from kopis.drill.views import chosen_in

_SHIPPED = Path(__file__).parent / "scenarios"
_FIRST = "1-first-steps"
_LATEST_REVIEWS = 5


class _Start(forms.Form):
    scenario = forms.CharField()
    pace = forms.IntegerField(min_value=1, max_value=10, required=False)


@frame.panel("exercises-exercises", "exercises/_exercises.html", "drill.play", slot="drill-left", order=1)
def _exercises(request: Request) -> dict[str, Any]:
    language, offered, faults = get_language() or "cs", [], []
    for name, path in _files().items():
        try:
            read = _read(path)
            offered.append((name, said(read.title, language), said(read.briefing, language)))
        except ConfigError as error:
            faults.append(str(error))
    reviews = _director().reviews
    latest = [review for name in reviews.names()[:_LATEST_REVIEWS] if (review := reviews.named(name))]
    return {"scenarios": offered, "faults": faults, "reviews": latest, **_progress()}


@frame.panel("exercises-guide", "exercises/_guide.html", "drill.play", slot="rail", order=5)
def _guide(request: Request) -> dict[str, Any]:
    return _progress()


@frame.panel("exercises-welcome", "exercises/_welcome.html", "desk.work", slot="overview", order=1)
def _welcome(request: Request) -> dict[str, Any]:
    director = _director()
    return {"is_new": not (director.exercise or director.reviews.names()), "first": _FIRST}


@action("drill.play")
def start(request: Request) -> HttpResponse:
    chosen = chosen_in(_Start(request.POST))
    if not (path := _files().get(chosen["scenario"])):
        raise Http404
    world.current().call(_director().start, _read(path), get_language() or "cs", chosen["pace"] or 1)
    return done()


@action("drill.play")
def pause(request: Request) -> HttpResponse:
    world.current().call(_director().set_paused, request.POST.get("paused") == "yes")
    return done()


@action("drill.play")
def finish(request: Request) -> HttpResponse:
    name = world.current().call(_director().finish)
    return go_to(request, reverse("exercise-review", args=[name])) if name else done()


@action("drill.play")
def start_afresh(request: Request) -> HttpResponse:
    outside = world.current()
    outside.call(_director().finish)
    reset.ask_for(outside.folder)
    return done(_("The drill is starting afresh. This page will reconnect by itself."))


@page("drill.play")
def review(request: Request, name: str) -> HttpResponse:
    director = _director()
    if not (found := director.reviews.named(name)):
        raise Http404
    if director.unseen_review == name:
        director.unseen_review = ""
        live.announce(TOPIC)
    return render(request, "exercises/review.html", {"review": found})


def _director() -> Director:
    return world.current().part(Director)


def _files() -> dict[str, Path]:
    """A trainer's file replaces a shipped one of its name."""
    paths = [*sorted(_SHIPPED.iterdir()), *sorted((world.current().folder / "exercises").iterdir())]
    return {path.stem: path for path in paths if path.suffix.lower() == ".toml"}


def _read(path: Path) -> Scenario:
    read = scenario.read(path)
    if unknown := read.unknown_kinds(phrases.is_known):
        raise ConfigError(f"{path}: the journal has no entries of the kind {unknown[0]!r}")
    return read


def _progress() -> dict[str, Any]:
    director, language = _director(), get_language() or "cs"
    if not (exercise := director.exercise):
        return {"unseen_review": director.unseen_review}
    run, goal = exercise.run, exercise.run.next_goal
    return {
        "run": run,
        "title": said(run.scenario.title, language),
        "met": sum(result.seconds is not None for result in run.results()),
        "step": goal and said(goal.label, language),
        "hint": goal and said(goal.hint, language),
    }
