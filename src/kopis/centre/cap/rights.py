from kopis.centre.core.models import Role
from kopis.centre.core.rights import DISPATCHERS, PEOPLE, SUPERVISORS, declare

declare("cap.submit", SUPERVISORS | {Role.CAP})
declare("cap.view", PEOPLE | {Role.CAP})
declare("cap.acknowledge", DISPATCHERS)
