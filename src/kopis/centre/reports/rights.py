from kopis.centre.core.models import Role
from kopis.centre.core.rights import SUPERVISORS, declare

declare("statistics.view", SUPERVISORS | {Role.AUDITOR})
