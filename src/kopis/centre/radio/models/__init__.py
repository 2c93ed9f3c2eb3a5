from kopis.centre.radio.models.statuses import StatusCode
from kopis.centre.radio.models.traffic import Channel, Heard, Recording, Summons, ToneCall

__all__ = ["Channel", "Heard", "Recording", "StatusCode", "Summons", "ToneCall"]
