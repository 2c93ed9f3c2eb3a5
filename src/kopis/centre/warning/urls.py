from django.urls import URLPattern, path, register_converter
from django.urls.converters import StringConverter

from kopis.centre.warning.views import composing, devices, network, orders, registers, sounds
from kopis.centre.web import precedence
from kopis.geo.gazetteer import REGIONS


class _Region(StringConverter):
    regex = f"(?:{'|'.join(REGIONS)})"


register_converter(_Region, "warning_region")
precedence.put_first(r"/warning/(orders/\d+/)?(stop|reset)/|/api/v1/warnings/\d+/stop")

urlpatterns: list[URLPattern] = [
    path("warning/", composing.compose, name="warning"),
    path("warning/catalogue/", composing.catalogue, name="warning-catalogue"),
    path("warning/preview/", composing.show_preview, name="warning-preview"),
    path("warning/send/", composing.send, name="warning-send"),
    path("warning/stop/", composing.stop_selection, {"order": "stop"}, name="warning-stop-selection"),
    path("warning/reset/", composing.stop_selection, {"order": "reset"}, name="warning-reset-selection"),
    path("warning/scenarios/", composing.save_scenario, name="warning-save-scenario"),
    path(
        "warning/scenarios/<int:scenario_id>/delete/",
        composing.delete_scenario,
        name="warning-delete-scenario",
    ),
    path("warning/sounds/<str:word>/", sounds.play, name="warning-sound"),
    path("warning/orders/", orders.archive, name="warning-orders"),
    path("warning/orders/<int:warning_id>/", orders.show, name="warning-show"),
    path("warning/orders/<int:warning_id>/report/", orders.report, name="warning-report"),
    path("warning/orders/<int:warning_id>/points/", orders.points, name="warning-points"),
    path("warning/orders/<int:warning_id>/approve/", orders.approve, name="warning-approve"),
    path("warning/orders/<int:warning_id>/override/", orders.override, name="warning-override"),
    path("warning/orders/<int:warning_id>/withdraw/", orders.withdraw, name="warning-withdraw"),
    path("warning/orders/<int:warning_id>/stop/", orders.stop, name="warning-stop"),
    path("warning/orders/<int:warning_id>/reset/", orders.stop, {"reset": True}, name="warning-reset"),
    path("warning/orders/<int:warning_id>/end/", orders.end, name="warning-end"),
    path("warning/orders/<int:warning_id>/resend/", orders.resend, name="warning-resend"),
    path("warning/orders/<int:warning_id>/speak/", orders.speak, name="warning-speak"),
    path("warning/orders/<int:warning_id>/finish/", orders.finish_speaking, name="warning-finish"),
    path("warning/devices/", devices.index, name="warning-devices"),
    path("warning/devices/points/", devices.points, name="warning-device-points"),
    path("warning/devices/job/", devices.start_job, name="warning-start-job"),
    path("warning/devices/<int:device_id>/", devices.show, name="warning-device"),
    path("warning/devices/<int:device_id>/job/", devices.start_job, name="warning-start-job"),
    path("warning/devices/work/<int:work_id>/", devices.sensor_work, name="work-sensor"),
    path("warning/devices/work/<int:work_id>/finish/", devices.finish_work, name="warning-finish-work"),
    path("warning/network/", network.network, name="warning-network"),
    path("warning/network/jobs/<int:job_id>/", network.job, name="warning-job"),
    path("warning/network/jobs/<int:job_id>/retry/", network.retry_job, name="warning-retry-job"),
    path("warning/network/jobs/<int:job_id>/cancel/", network.cancel_job, name="warning-cancel-job"),
    path(
        "warning/network/<warning_region:region>/change-keys/",
        network.change_keys,
        name="warning-change-keys",
    ),
    path("warning/network/<warning_region:region>/keys/", network.download_keys, name="warning-keys"),
    path("warning/tests/", network.tests, name="warning-tests"),
    path("warning/tests/<int:test_id>/cancel/", network.cancel_test, name="warning-cancel-test"),
    path("warning/tests/<warning_region:region>/", network.plan_test, name="warning-plan-test"),
    path("warning/tests/<warning_region:region>/<str:kind>/", network.set_schedule, name="warning-schedule"),
    path("warning/registers/", registers.index, name="warning-registers"),
    path("warning/registers/<slug:kind>/", registers.index, name="warning-register"),
    path("warning/registers/<slug:kind>/new/", registers.edit, name="warning-entry"),
    path("warning/registers/<slug:kind>/<int:key>/", registers.edit, name="warning-entry"),
    path("warning/registers/<slug:kind>/<int:key>/remove/", registers.remove, name="warning-remove-entry"),
]
