"""Who is to hear whom. The switchboard makes the engine and the far ends agree with these rows."""

import secrets

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.callers.models import Contact
from kopis.centre.core.models import Located, User
from kopis.centre.sms.models import Message

TOPIC = "_telephone"


def new_name() -> str:
    """In the engine, which may hold rooms and legs before they are rows."""
    return secrets.token_hex(10)


class Purpose(models.TextChoices):
    """Why somebody is called."""

    TALK = "talk", _("Call")
    CONSULTATION = "consultation", _("Consultation")
    CONFERENCE = "conference", _("Conference")
    TRANSFER = "transfer", _("Transfer")


class Room(Located):
    """One call with all who take part, and its recording. A consultation is a room beside its `parent`."""

    class Announcement(models.TextChoices):
        """It is played once, and then the call ends."""

        REFUSED = "refused"
        ABUSE = "abuse"
        TEST = "test"
        ALARM = "alarm"
        THANKS = "thanks"

    name = models.CharField(max_length=20, unique=True, default=new_name)
    contact = models.ForeignKey(Contact, models.PROTECT, null=True, related_name="rooms")
    parent = models.ForeignKey("self", models.SET_NULL, null=True, related_name="consultations")
    announcement = models.CharField(max_length=8, choices=Announcement, blank=True)
    words = models.TextField(blank=True, help_text="of a member's alarm")
    about = models.CharField(max_length=60, blank=True, db_index=True, help_text="a member's summons")
    began_at = models.DateTimeField(default=timezone.now, db_index=True)
    ended_at = models.DateTimeField(null=True)
    is_stored = models.BooleanField(default=False, help_text="the engine is done with it")
    seconds = models.PositiveIntegerField(default=0, help_text="of its recording")
    digest = models.CharField(max_length=64, blank=True, help_text="empty without a recording")

    class Meta:
        indexes = [models.Index(fields=["id"], condition=models.Q(is_stored=False), name="rooms_in_engine")]

    def __str__(self) -> str:
        return self.name

    @property
    def file(self) -> str:
        return f"recordings/calls/{self.began_at:%Y/%m-%d}/{self.name}.flac"


class Leg(models.Model):
    """One SIP dialog. That of a desk phone has a user, and is wherever they listen."""

    class Role(models.TextChoices):
        CALLER = "caller"
        CALLED_BACK = "called-back"
        OUTSIDE = "outside"
        MEMBER = "member"
        DESK_PHONE = "desk-phone"

    class State(models.TextChoices):
        WANTED = "wanted", _("dialling")
        RINGING = "ringing", _("ringing")
        UP = "up", _("connected")
        LEAVING = "leaving", _("ended")
        GONE = "gone", _("ended")

    UNANSWERED = (State.WANTED, State.RINGING)
    LIVE = (*UNANSWERED, State.UP)
    PUBLIC = (Role.CALLER, Role.CALLED_BACK)

    name = models.CharField(max_length=20, unique=True, default=new_name, help_text="also our tag")
    role = models.CharField(max_length=12, choices=Role)
    purpose = models.CharField(max_length=12, choices=Purpose, default=Purpose.TALK)
    state = models.CharField(max_length=8, choices=State, default=State.WANTED)
    room = models.ForeignKey(Room, models.CASCADE, null=True, related_name="legs")
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", help_text="who dialled")
    number = models.CharField(max_length=64, blank=True)
    label = models.CharField(max_length=150, blank=True)
    began_at = models.DateTimeField(default=timezone.now)
    answered_at = models.DateTimeField(null=True)

    call_id = models.CharField(max_length=64, db_index=True, blank=True, help_text="its SHA-256")
    dialog = models.JSONField(null=True, help_text="while it lasts")
    hop = models.JSONField(default=list, help_text="transport, host and port")
    description = models.BinaryField(default=b"", help_text="our last SDP")
    version = models.PositiveIntegerField(default=0, help_text="of that")
    audio = models.JSONField(null=True, help_text="our host and port")
    text = models.JSONField(null=True, help_text="our host and port")
    is_holding = models.BooleanField(default=False, help_text="the far end has put us on hold")
    is_heard = models.BooleanField(default=True)
    owes_data = models.BooleanField(default=False, help_text="the vehicle is to be asked for them")

    text_read = models.PositiveIntegerField(default=0, help_text="characters of what has come")
    line = models.ForeignKey(Message, models.SET_NULL, null=True, related_name="+", help_text="unfinished")
    text_sent = models.TextField(blank=True, help_text="all that was typed, with its erasures")
    typed = models.TextField(blank=True, help_text="the dispatcher's unfinished line")
    typed_at = models.BigIntegerField(default=0, help_text="by the browser, so that no request overtakes")

    class Meta:
        indexes = [models.Index(fields=["id"], condition=~models.Q(state="gone"), name="legs_in_engine")]

    def __str__(self) -> str:
        return self.label or self.number or "?"

    @property
    def session_id(self) -> int:
        return int(self.name[:12], 16)


class Seat(models.Model):
    """A dispatcher in a room, or invited to it. They listen in one of their rooms, and hold the others."""

    room = models.ForeignKey(Room, models.CASCADE, related_name="seats")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    inviter = models.ForeignKey(
        User, models.CASCADE, null=True, related_name="+", help_text="until they join"
    )
    purpose = models.CharField(max_length=12, choices=Purpose, default=Purpose.TALK)
    is_listening = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["room", "user"], name="one_seat"),
            models.UniqueConstraint(fields=["user"], condition=models.Q(is_listening=True), name="one_ear"),
        ]

    def __str__(self) -> str:
        return str(self.user)

    @property
    def is_invited(self) -> bool:
        return self.inviter_id is not None


class Headset(models.Model):
    """A dispatcher's sound. One window of theirs has it, and stays connected between calls."""

    class Test(models.TextChoices):
        SPEAK = "speak", _("Speak after the tone.")
        LISTEN = "listen", _("You should hear yourself now.")
        PASSED = "passed", _("The microphone works. If you have heard yourself, so do the earphones.")
        SILENT = "silent", _("The microphone gave only silence. Check its switch and its plug.")

    user = models.OneToOneField(User, models.CASCADE, primary_key=True, related_name="+")
    window = models.CharField(max_length=40, blank=True)
    is_heard = models.BooleanField(default=False)
    is_muted = models.BooleanField(default=False)
    prefers_browser = models.BooleanField(default=False, help_text="to their desk phone")
    test = models.CharField(max_length=6, choices=Test, blank=True)
    notice = models.JSONField(null=True, help_text="a phrase and its facts: why their last call ended")

    def __str__(self) -> str:
        return str(self.user)

    @property
    def name(self) -> str:
        return f"desk-{self.user_id}"

    @property
    def test_room(self) -> str:
        return f"test-{self.user_id}"

    @property
    def is_on_test(self) -> bool:
        return self.test in (self.Test.SPEAK, self.Test.LISTEN)


class EnginePlace(models.Model):
    """One row: the embedded engine that a cluster has agreed on."""

    host = models.CharField(max_length=45)
    port = models.PositiveIntegerField()

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


class AppChat(models.Model):
    """The way back to an app that writes by SIP MESSAGE (ETSI TS 103 698)."""

    chat_id = models.CharField(max_length=200, db_index=True)
    number = models.CharField(max_length=64, db_index=True, help_text="of its conversation")
    contact = models.ForeignKey(Contact, models.PROTECT, null=True, related_name="+")
    address = models.CharField(max_length=500)
    hop = models.JSONField()
    is_legacy = models.BooleanField()
    heard = models.JSONField(default=list, help_text="the last messages' marks, to know a repeat")
    sent = models.PositiveIntegerField(default=0)
    is_open = models.BooleanField(default=True)
    heard_at = models.DateTimeField(default=timezone.now)

    class Meta:
        indexes = [models.Index(fields=["id"], condition=models.Q(is_open=True), name="open_app_chats")]

    def __str__(self) -> str:
        return self.chat_id
