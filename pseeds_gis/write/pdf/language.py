"""Saying our phrases and numbers in the report's language. The user's own text is never touched."""

import tomllib
from importlib.resources import files
from numbers import Real
from string import Formatter
from typing import Any

from pseeds_gis.schema.wording import Phrase


class Language(Formatter):
    """English, or the language of a file in `languages/`."""

    def __init__(self, code: str) -> None:
        self.code = code
        file = files(__package__) / "languages" / f"{code}.toml"
        words = {} if code == "en" else tomllib.loads(file.read_text("utf-8"))
        self.phrases: dict[str, str] = words.get("phrases", {})
        #: What a finding of each code is about. Its message is stored with the plan, in English.
        self.findings: dict[str, str] = words.get("findings", {})
        self._marks = str.maketrans(words.get("number_marks", {}))

    def say(self, text: str) -> str:
        if not isinstance(text, Phrase):
            return text
        if self.code == "en":
            return str(text)
        return self.vformat(self.phrases.get(text.template, text.template), (), text.values)

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Real):
            return format(value, format_spec).translate(self._marks)
        return self.say(value)
