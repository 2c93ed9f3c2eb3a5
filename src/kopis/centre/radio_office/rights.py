from kopis.centre.core.models import Role
from kopis.centre.core.rights import SUPERVISORS, declare

declare("radio.view_records", SUPERVISORS | {Role.RADIO_OFFICER, Role.AUDITOR})
