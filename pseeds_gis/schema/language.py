"""Saying our phrases and numbers in a language. The user's own text is never touched.

Each language but English is one gettext catalogue in `languages/`, which is read when it is first needed.
"""

from collections.abc import Callable, Mapping
from contextvars import ContextVar
from functools import cache
from gettext import c2py
from numbers import Real
from pathlib import Path
from string import Formatter
from typing import Any

from pseeds_gis.schema.wording import Phrase, in_style, reason

CATALOGUES = Path(__file__).with_name("languages")
#: A catalogue's version of this number gives its marks for thousands and for decimals.
SAMPLE_NUMBER = Phrase("1,234.5", sense="number marks")

#: By sense and English template: the translation, or one for each of the language's plural forms.
Translations = Mapping[tuple[str, str], tuple[str, ...]]


class Language(Formatter):
    """What has no translation is said in English."""

    def __init__(
        self, code: str, translations: Translations, plural_form: Callable[[int], int] = lambda n: n != 1
    ) -> None:
        self.code, self.translations, self.plural_form = code, translations, plural_form
        (sample,) = translations.get((SAMPLE_NUMBER.sense, SAMPLE_NUMBER.template), [SAMPLE_NUMBER])
        self.thousands_mark, self.decimal_mark = sample[1:].partition("2")[0], sample[-2]
        self._marks = str.maketrans({",": self.thousands_mark, ".": self.decimal_mark})

    def say(self, text: str) -> str:
        """A Phrase in this language, as plain text. Any other text is returned as it is."""
        if not isinstance(text, Phrase):
            return text
        if not self.translations:
            return str(text)
        return self.vformat(self._template(text), (), text.values)

    def label(self, english: str) -> str:
        """A text of ours that a library keeps, and that therefore cannot be a Phrase."""
        return self.translations.get(("", english), (english,))[0]

    def throughout(self, content: Any) -> Any:
        """Nested lists and dictionaries with every Phrase said, but for the keys."""
        if isinstance(content, Mapping):
            return {key: self.throughout(value) for key, value in content.items()}
        if isinstance(content, list | tuple):
            return [self.throughout(value) for value in content]
        return self.say(content)

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Real):
            return format(value, format_spec).translate(self._marks)
        text = reason(value) if isinstance(value, BaseException) else value
        return in_style(self.say(text), format_spec) if isinstance(text, str) else format(text, format_spec)

    def _template(self, text: Phrase) -> str:
        """A translation may follow the `count` even where the English has one form for all."""
        forms, count = self.translations.get((text.sense, text.template)), text.values.get("count", "")
        if not forms:
            return text.plural if text.plural and count != 1 else text.template
        is_whole = isinstance(count, Real) and float(count).is_integer()
        return forms[min(self.plural_form(int(float(count))), len(forms) - 1) if is_whole else -1]


ENGLISH = Language("en", {})
#: That of the Python function that is running, for its warnings. See `speaking` in findings.py.
SPOKEN = ContextVar("language", default=ENGLISH)


def language_codes() -> list[str]:
    return ["en", *sorted(file.stem for file in CATALOGUES.glob("*.po"))]


@cache
def language(code: str) -> Language:
    """English, if there is no catalogue of that code."""
    if code == "en" or code not in language_codes():
        return ENGLISH
    from babel.messages.pofile import read_po  # a run in English does not wait for it

    with (CATALOGUES / f"{code}.po").open("rb") as file:
        catalogue = read_po(file, ignore_obsolete=True)
    translations = {}
    for entry in catalogue:
        english, forms = (_forms(texts) for texts in (entry.id, entry.string))
        if entry.id and all(forms) and not entry.fuzzy:
            translations[entry.context or "", english[0]] = forms
    return Language(code, translations, c2py(catalogue.plural_expr))


def _forms(texts: Any) -> tuple[str, ...]:
    return tuple(texts) if isinstance(texts, list | tuple) else (texts,)
