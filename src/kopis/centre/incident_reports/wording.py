from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases

phrases.add("report.saved", _("Report {report} saved"))
phrases.add("report.signed", _("Report {report} signed off"))
phrases.add("report.reopened", _("Report {report} opened again"))
