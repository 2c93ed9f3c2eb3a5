from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from kopis.centre.administration.actions import retention
from kopis.centre.administration.lists.listing import reaches_all
from kopis.centre.administration.parameter_form import ParameterForm
from kopis.centre.core.errors import Forbidden
from kopis.centre.core.territory import region_name
from kopis.centre.web.editing import WITH_POST, render_form
from kopis.centre.web.pages import Request, page


@page("parameter.manage", WITH_POST)
def edit(request: Request) -> HttpResponse:
    """A regional administrator starts in their region, and may read the country's values."""
    user = request.user
    region = request.GET.get("region", "" if reaches_all(user) or not user.regions else user.regions[0])
    if region and region not in user.regions:
        raise Forbidden(_("This is outside your territory."))
    form = ParameterForm(request.POST if request.method == "POST" else None, region, user)
    if form.is_valid() and form.save(user):
        messages.success(request, _("Saved, and in force from now."))
        return redirect(request.get_full_path())
    return render_form(
        request,
        "administration/parameters.html",
        form,
        regions={code: region_name(code) for code in ("", *user.regions)},
        region_name=region_name(region),
        may_change=bool(region) or reaches_all(user),
        next_erasure=retention.next_run(),
    )
