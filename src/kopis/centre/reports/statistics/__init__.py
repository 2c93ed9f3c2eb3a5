"""The four statistics of SMS-T_24, the incidents, the units, and the times to answer."""

from kopis.centre.reports.statistics.abuse import ABUSE, ABUSIVE_NUMBERS
from kopis.centre.reports.statistics.activity import ACTIVITY
from kopis.centre.reports.statistics.answering import ANSWERING
from kopis.centre.reports.statistics.chats import CHATS
from kopis.centre.reports.statistics.incidents import INCIDENTS
from kopis.centre.reports.statistics.units import CALL_OUTS, CODES, TIMES

STATISTICS = [INCIDENTS, CODES, TIMES, CALL_OUTS, ANSWERING, CHATS, ACTIVITY, ABUSE, ABUSIVE_NUMBERS]
