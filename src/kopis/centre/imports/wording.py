from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases

phrases.add("import.done", _("Import of {register} from {file}: {added} added, {changed} changed"))
phrases.add("import.exported", _("Export of {register}"))
