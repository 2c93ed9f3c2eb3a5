from kopis.centre.core.models import Role
from kopis.centre.core.rights import SUPERVISORS, declare

declare("arrivals.view", SUPERVISORS | {Role.TECHNICIAN, Role.AUDITOR})
