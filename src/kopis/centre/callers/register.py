"""What the register of people with special needs answers, and what follows from it (4.3.2.1)."""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from kopis.errors import KopisError
from kopis.geo.gazetteer import REGIONS
from kopis.protocols.markup import printable

_OLDEST = datetime.min.replace(tzinfo=UTC)

_Text = Annotated[str, AfterValidator(printable)]
_Region = Annotated[str, AfterValidator(lambda code: code if code in REGIONS else "")]
_Moment = Annotated[datetime, AfterValidator(lambda at: at if at.tzinfo else at.replace(tzinfo=UTC))]
_Day = Annotated[date, BeforeValidator(lambda day: day[:10] if isinstance(day, str) else day)]


class RegisterError(KopisError):
    """The answer is not what the interface describes. The message holds nothing of it."""


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _empty_is_absent(cls, record: Any) -> Any:
        is_object = isinstance(record, dict)
        return (
            {key: value for key, value in record.items() if value not in (None, "")} if is_object else record
        )


class Address(_Record):
    text: _Text = ""
    region: _Region = ""
    latitude: float | None = Field(None, ge=-90, le=90)
    longitude: float | None = Field(None, ge=-180, le=180)
    radius: float | None = Field(None, gt=0, le=100_000)
    preferred: bool = False


class Person(_Record):
    given_name: _Text = ""
    family_name: _Text = ""
    born_on: _Day | None = None
    disabilities: tuple[_Text, ...] = ()
    addresses: tuple[Address, ...] = ()
    note: _Text = ""
    revised_at: _Moment | None = None

    @property
    def name(self) -> str:
        return f"{self.given_name} {self.family_name}".strip()

    @property
    def preferred_address(self) -> Address | None:
        return next((address for address in self.addresses if address.preferred), None)


class _Answer(BaseModel):
    persons: list[Person] = Field(max_length=100)


def read_answer(body: bytes) -> list[Person]:
    """The most recently revised first."""
    try:
        persons = _Answer.model_validate_json(body.removeprefix(b"\xef\xbb\xbf")).persons
    except ValidationError as error:
        fault = error.errors(include_input=False)[0]
        raise RegisterError(f"{'.'.join(map(str, fault['loc'])) or 'the answer'}: {fault['msg']}") from None
    return sorted(persons, key=_revision, reverse=True)


def routing_address(persons: Sequence[Person]) -> Address | None:
    """The preferred address of those last revised, unless they live in different regions."""
    housed = [(_revision(person), home) for person in persons if (home := person.preferred_address)]
    latest = max((revised for revised, _ in housed), default=None)
    homes = [home for revised, home in housed if revised == latest]
    return homes[0] if len({home.region for home in homes}) == 1 else None


def _revision(person: Person) -> datetime:
    return person.revised_at or _OLDEST
