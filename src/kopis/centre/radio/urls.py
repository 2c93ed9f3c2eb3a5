from django.urls import include, path

from kopis.centre.radio.views import desk, reference, traffic

_radio = [
    path("waiting/<int:summons_id>/answer/", desk.answer, name="radio-answer"),
    path("call/", desk.call, name="radio-call"),
    path("units/<int:unit_id>/test/", desk.check_receiver, name="radio-check-receiver"),
    path("traffic/", traffic.heard, name="radio-traffic"),
    path("traffic/sent/", traffic.sent, name="radio-sent"),
    path("traffic/recordings/", traffic.recorded, name="radio-recordings"),
    path("traffic/recordings/<int:recording_id>.flac", traffic.sound, name="radio-sound"),
    path("traffic/recordings/<slug:region>/<int:year>/purge/", traffic.purge, name="radio-purge"),
    path("registers/", reference.register, name="radio-registers"),
    *(
        path(f"registers/{kind}/", reference.register, {"kind": kind})
        for kind in ("radios", "units", "vehicles", "stations")
    ),
    path("registers/radios/<int:key>/remove/", reference.remove, name="radio-remove"),
    path("plan/", reference.plan, name="radio-plan"),
]

urlpatterns = [path("radio/", include(_radio))]
