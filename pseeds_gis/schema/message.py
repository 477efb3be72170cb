"""How a message is declared, and how it is said with the values of one case."""

from dataclasses import dataclass, field
from typing import Any

from shapely.geometry import Point

from pseeds_gis.schema.findings import Finding, InputError, Severity
from pseeds_gis.schema.passwords import without_password
from pseeds_gis.schema.wording import Phrase


@dataclass(frozen=True)
class Message:
    """One thing that a run may say. Several messages may share a code."""

    severity: Severity
    code: str  #: stable, in lower_snake_case
    text: str  #: the cause and then the remedy, in full sentences, with a {name} for each value
    plural: str = ""  #: the text where the value `count` is not 1
    note: str = ""  #: what the manual adds to the text

    def __call__(self, /, **values: Any) -> "Said":
        # A database's address may be quoted wherever it was mistaken for a file or a value.
        values = {name: without_password(v) if type(v) is str else v for name, v in values.items()}
        said = Said(self.text, self.plural, **values)
        said.message = self
        return said


class Said(Phrase):
    """A message with its values."""

    message: Message

    def at(
        self,
        layer: str = "",
        feature: str = "",
        place: Point | None = None,
        *,
        file: str = "",
        count: int = 1,
    ) -> Finding:
        """As a finding about a feature, or about the whole run."""
        file = file and without_password(file)
        return Finding(self.message.severity, self.message.code, self, layer, feature, place, file, count)

    def refusal(self, layer: str = "", feature: str = "", *, file: str = "") -> InputError:
        """As the one fault that stops a run."""
        return InputError([self.at(layer, feature, file=file)])


@dataclass(frozen=True)
class Topic:
    """The messages of one page of the manual."""

    title: str
    about: str  #: the page's opening sentences
    messages: list[Message] = field(default_factory=list)

    def error(self, code: str, text: str, *, plural: str = "", note: str = "") -> Message:
        return self._declared(Message("error", code, text, plural, note))

    def warning(self, code: str, text: str, *, plural: str = "", note: str = "") -> Message:
        return self._declared(Message("warning", code, text, plural, note))

    def info(self, code: str, text: str, *, plural: str = "", note: str = "") -> Message:
        return self._declared(Message("info", code, text, plural, note))

    @property
    def codes(self) -> set[str]:
        return {message.code for message in self.messages}

    def _declared(self, message: Message) -> Message:
        self.messages.append(message)
        return message
