"""The plugin's words, in the language of QGIS's own interface."""

from __future__ import annotations

import json
import re
from pathlib import Path

from qgis.core import QgsApplication

#: By language. The zip's writer takes them from the catalogues, which QGIS's Python cannot read.
_FILE = Path(__file__).with_name("words.json")
_WORDS: dict[str, dict[str, str]] = json.loads(_FILE.read_text("utf-8")) if _FILE.is_file() else {}
LANGUAGES = ["en", *_WORDS]
_LOCALE = str(QgsApplication.locale()).replace("-", "_")
#: QGIS changes its language only as it starts.
INTERFACE = next((code for code in (_LOCALE, re.split("[_.]", _LOCALE)[0]) if code in _WORDS), "en")


def say(template: str, **values: object) -> str:
    """The template is a literal, which is how it reaches the catalogues."""
    return _WORDS.get(INTERFACE, {}).get(template, template).format(**values)
