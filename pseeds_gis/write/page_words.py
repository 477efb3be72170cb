"""The words of a web page's scripts, in the page's language."""

import json
import re
from importlib.resources import files

from pseeds_gis.schema.language import Language

#: A call of `say` in a script, with its template in double quotes and perhaps its plural after it.
_TEXT = r'"(?:[^"\\\n]|\\.)*"'
_CALL = re.compile(rf"\bsay\(\s*({_TEXT})(?:\s*,\s*({_TEXT}))?")
#: Every language's plural forms repeat by hundreds, from the second hundred on.
_COUNTS = range(200)


def script_templates(script: str) -> list[tuple[str, str]]:
    """Each template that a script says, with its plural or ""."""
    return [(json.loads(one), json.loads(many or '""')) for one, many in _CALL.findall(script)]


def words_script(language: Language, scripts: str) -> str:
    """JavaScript that defines `say`, `figure` and `LANGUAGE` for `scripts`, and goes before them."""
    said = {one: language.translations.get(("", one)) for one, _ in script_templates(scripts)}
    content = {
        "code": language.code,
        "decimal": language.decimal_mark,
        "thousands": language.thousands_mark,
        "forms": "".join(str(int(language.plural_form(count))) for count in _COUNTS),
        "words": {one: forms for one, forms in said.items() if forms},
    }
    data = json.dumps(content, separators=(",", ":")).replace("<", "\\u003c")
    return f"const LANGUAGE = {data};\n{(files('pseeds_gis.write') / 'page_words.js').read_text('utf-8')}"
