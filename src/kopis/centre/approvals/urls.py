from django.urls import path

from kopis.centre.approvals import forms
from kopis.centre.approvals.views import applications, printing, public, types

_ONE = "approvals/applications/<int:application_id>/"

urlpatterns = [
    path("approvals/", types.index, name="approvals"),
    path("approvals/types/new/", types.edit, name="approval-edit-type"),
    path("approvals/types/<int:type_id>/", types.show, name="approval-type"),
    path("approvals/types/<int:type_id>/edit/", types.edit, name="approval-edit-type"),
    path("approvals/types/<int:type_id>/lapse/", types.lapse, name="approval-lapse"),
    path("approvals/types/<int:type_id>/apply/", types.apply, name="approval-apply"),
    path(_ONE, applications.show, name="approval-application"),
    path(f"{_ONE}edit/", applications.amend, {"form_class": forms.ApplicationForm}, name="approval-amend"),
    path(
        f"{_ONE}protocol/", applications.amend, {"form_class": forms.ProtocolForm}, name="approval-protocol"
    ),
    path(
        f"{_ONE}passport/", applications.amend, {"form_class": forms.PassportForm}, name="approval-passport"
    ),
    path(f"{_ONE}waive/", applications.waive, name="approval-waive"),
    path(f"{_ONE}certify/", applications.certify, name="approval-certify"),
    path(f"{_ONE}publish/", applications.publish, name="approval-publish"),
    path(f"{_ONE}withdraw/", applications.withdraw, name="approval-withdraw"),
    path(f"{_ONE}print/<slug:paper>/", printing.paper, name="approval-print"),
    path("approvals/files/", applications.attach, name="approval-attach"),
    path("approvals/files/<int:document_id>/", applications.download, name="approval-file"),
    path("approvals/files/<int:document_id>/remove/", applications.detach, name="approval-detach"),
    path("label/", printing.label, name="approval-label"),
    path("approved-types/", public.index, name="approved-types"),
    path("approved-types/<int:application_id>/", public.passport, name="approved-passport"),
    path("approved-types/photos/<int:document_id>/", public.photo, name="approved-photo"),
]
