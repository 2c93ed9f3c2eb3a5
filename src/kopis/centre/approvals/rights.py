from kopis.centre.core.models import Role
from kopis.centre.core.rights import ADMINS, SUPERVISORS, declare

declare("approval.view", SUPERVISORS | {Role.TECHNICIAN, Role.AUDITOR})
declare("approval.manage", ADMINS | {Role.TECHNICIAN})
declare("approval.certify", {Role.ADMIN})
