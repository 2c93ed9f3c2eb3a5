from kopis.centre.core.rights import DISPATCHERS, SUPERVISORS, declare

declare("report.write", DISPATCHERS)
declare("report.reopen", SUPERVISORS)
