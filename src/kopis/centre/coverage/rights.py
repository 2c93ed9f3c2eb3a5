from kopis.centre.core.models import Role
from kopis.centre.core.rights import SUPERVISORS, declare

declare("coverage.view", SUPERVISORS | {Role.TECHNICIAN, Role.AUDITOR})
