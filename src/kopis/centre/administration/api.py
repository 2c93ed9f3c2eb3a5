from typing import Any

from django.http import Http404
from ninja import Router, Schema

from kopis.centre.core.parameters import PARAMETERS, Parameter
from kopis.centre.web.bearer import ApiRequest, Bearer
from kopis.centre.web.paging import paged

router = Router(tags=["system"])


class ParameterIn(Schema):
    value: bool | int | str
    region: str = ""


class ParameterOut(Schema):
    name: str
    label: str
    value: bool | int | str
    default: bool | int | str
    regional: bool


@router.get("/parameters", response=list[ParameterOut], auth=Bearer("parameter.manage"))
@paged
def list_parameters(request: ApiRequest, region: str = "") -> list[dict[str, Any]]:
    return [_described(PARAMETERS[name], region) for name in sorted(PARAMETERS)]


@router.put("/parameters/{name}", response=ParameterOut, auth=Bearer("parameter.manage"))
def set_parameter(request: ApiRequest, name: str, change: ParameterIn) -> dict[str, Any]:
    """It takes effect at once."""
    if name not in PARAMETERS:
        raise Http404
    PARAMETERS[name].set(change.value, change.region, by=request.auth)
    return _described(PARAMETERS[name], change.region)


def _described(parameter: Parameter[Any], region: str) -> dict[str, Any]:
    return {**vars(parameter), "label": str(parameter.label), "value": parameter.get(region)}
