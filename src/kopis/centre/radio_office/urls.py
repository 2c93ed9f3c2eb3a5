from django.urls import include, path

from kopis.centre.radio_office.views import checks, permits, records

_APPLICATION = {"template": "radio_office/application.html"}

_records = [
    path("", records.due, name="radio-due"),
    path("permits/", permits.listing, name="radio-permits"),
    path("permits/new/", permits.apply, name="radio-apply"),
    path("permits/<int:permit_id>/", permits.show, name="radio-permit"),
    path("permits/<int:permit_id>/application/", permits.show, _APPLICATION, name="radio-application"),
    path("permits/<int:permit_id>/edit/", permits.apply, name="radio-apply"),
    path("permits/<int:replaces>/renew/", permits.apply, name="radio-renew"),
    path("permits/<int:permit_id>/<slug:name>/", permits.step, name="radio-permit-step"),
    path("operators/", records.operators, name="radio-operators"),
    path("operators/new/", records.edit_operator, name="radio-operator-edit"),
    path("operators/<int:key>/", records.operator, name="radio-operator"),
    path("operators/<int:key>/edit/", records.edit_operator, name="radio-operator-edit"),
    path("trainings/<int:key>/remove/", records.remove_training, name="radio-training-remove"),
    path("personal/", records.personal_radios, name="radio-personal"),
    path("personal/<int:key>/", records.record_test, name="radio-test"),
    path("inspections/", records.inspections, name="radio-inspections"),
    path("inspections/new/", records.edit_inspection, name="radio-inspection-edit"),
    path("inspections/<int:key>/", records.inspection, name="radio-inspection"),
    path("inspections/<int:key>/edit/", records.edit_inspection, name="radio-inspection-edit"),
]
_checks = [
    path("", checks.checklist, name="radio-checks"),
    path("<int:key>/", checks.tick, name="radio-tick"),
    path("schedule/", checks.schedule, name="radio-schedule"),
    path("schedule/new/", checks.edit_check, name="radio-check-edit"),
    path("schedule/<int:key>/", checks.edit_check, name="radio-check-edit"),
    path("schedule/<int:key>/remove/", checks.remove_check, name="radio-check-remove"),
]
_interference = [
    path("", records.interferences, name="radio-interferences"),
    path("new/", records.report_interference, name="radio-interference-new"),
    path("<int:key>/", records.interference, name="radio-interference"),
]

urlpatterns = [
    path("radio/records/", include(_records)),
    path("radio/checks/", include(_checks)),
    path("radio/interference/", include(_interference)),
]
