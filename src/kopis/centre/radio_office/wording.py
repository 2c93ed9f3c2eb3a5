from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases
from kopis.centre.core.phrases import label_in
from kopis.centre.radio_office.models import Interference, InterferenceStep, Permit, Training
from kopis.centre.radio_office.models.checks import Outcome

_TRAINING, _OUTCOME = label_in(Training.Kind), label_in(Outcome)

phrases.add("radio_office.permit", _("Radio permit of {permit}: {state}"), state=label_in(Permit.State))
phrases.add("radio_office.permit_changed", _("Radio permit of {permit}: its facts changed on {day}"))
phrases.add("radio_office.operator", _("Radio operator {name} saved"))
phrases.add("radio_office.trained", _("{name}: {training} on {day}"), training=_TRAINING)
phrases.add("radio_office.training_removed", _("{name}: {training} on {day} struck out"), training=_TRAINING)
phrases.add("radio_office.tested", _("Test of {radio} on {day}: {outcome}"), outcome=_OUTCOME)
phrases.add("radio_office.check_saved", _("Daily radio check saved: {check}"))
phrases.add("radio_office.check_removed", _("Daily radio check removed: {check}"))
phrases.add("radio_office.checked", _("{check}: {outcome}"), outcome=_OUTCOME)
phrases.add("radio_office.inspection", _("Radio inspection of {subject} saved"))
phrases.add(
    "radio_office.interference",
    _("Interference on {interference}: {step}; with {level}"),
    step=label_in(InterferenceStep.Kind),
    level=label_in(Interference.Level),
)
