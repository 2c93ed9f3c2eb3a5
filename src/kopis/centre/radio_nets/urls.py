from django.urls import include, path

from kopis.centre.radio_nets import views
from kopis.centre.radio_nets.models import Converter, Net

_plan = [
    path("", views.plan, name="radio-nets"),
    path("begin/", views.begin, name="radio-nets-begin"),
    path("new/", views.edit_net, name="radio-net"),
    path("<int:key>/", views.edit_net, name="radio-net"),
    path("<int:key>/remove/", views.remove, {"kind": Net}, name="radio-net-remove"),
    path("converters/new/", views.edit_converter, name="radio-converter"),
    path("converters/<int:key>/", views.edit_converter, name="radio-converter"),
    path("converters/<int:key>/remove/", views.remove, {"kind": Converter}, name="radio-converter-remove"),
]

urlpatterns = [path("incidents/<int:incident_id>/nets/", include(_plan))]
