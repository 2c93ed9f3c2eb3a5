from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.core.rights import may
from kopis.centre.officials import actions
from kopis.centre.officials.forms import RuleForm
from kopis.centre.officials.models import Rule
from kopis.centre.web import frame
from kopis.centre.web.editing import WITH_POST, form_page, posted
from kopis.centre.web.pages import Request, action, done, page
from kopis.centre.web.visitors import visitors

frame.menu(frame.Section.ADMINISTRATION, "officials", gettext_lazy("Officials"), "official.manage", 17)


@page("official.manage")
def index(request: Request) -> HttpResponse:
    rules = Rule.objects.within(request.user).prefetch_related("types").order_by("name")
    own = [rule for rule in rules if may(request.user, "official.manage", rule.territory)]
    return render(request, "officials/index.html", {"rules": own})


@page("official.manage", WITH_POST)
def edit(request: Request, rule_id: int | None = None) -> HttpResponse:
    rule, back = _rule(request, rule_id) if rule_id else Rule(), reverse("officials")

    def submit(form: RuleForm) -> str:
        form.save()
        return back

    form = RuleForm(posted(request), rule, request.user)
    return form_page(request, form, submit, heading=rule.name or _("New rule"), back=back)


@action("official.manage")
def remove(request: Request, rule_id: int) -> HttpResponse:
    actions.remove_rule(_rule(request, rule_id), request.user)
    return done()


@visitors("GET", "POST")
def acknowledge(request: HttpRequest, token: str) -> HttpResponse:
    own = get_object_or_404(actions.valid(), token=token)
    if request.method == "POST":
        actions.acknowledge(own)
        return redirect("official-link", token)
    trips = own.incident.assignments.filter(released_at=None).select_related("vehicle__unit")
    return render(request, "officials/phone.html", {"own": own, "incident": own.incident, "trips": trips})


def _rule(request: Request, key: int) -> Rule:
    rule = get_object_or_404(Rule.objects.within(request.user), pk=key)
    actions.require_charge(rule, request.user)
    return rule
