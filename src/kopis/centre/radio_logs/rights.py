from kopis.centre.core.rights import DISPATCHERS, ENGINEERS, PEOPLE, declare

declare("radio.write_logs", DISPATCHERS | ENGINEERS)
declare("radio.read_logs", PEOPLE)
