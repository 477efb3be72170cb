"""Bring the catalogues of translations up to date with the source, and say what they lack.

python -m testbed.catalogues                  update every catalogue
python -m testbed.catalogues pt               start one, or update only that one
python -m testbed.catalogues es --todo FILE   and write what it lacks to FILE, after taking what FILE has
"""

import argparse
import re
import sys
from pathlib import Path
from string import Formatter

from babel.messages import Catalog, Message
from babel.messages.pofile import read_po, write_po

from pseeds_gis.schema.language import CATALOGUES, language_codes
from testbed.phrases import texts

_WIDTH = 110
#: What a planner has to type or look up as it is: options, dotted settings, and names with an underscore.
_NAMES = re.compile(r"(?<![\w-])--[a-z][a-z-]+|\b(?!section\.key)[a-z]+(?:[._][a-z][a-z0-9]*)+\b")


def read(file: Path) -> Catalog:
    with file.open("rb") as stream:
        return read_po(stream, ignore_obsolete=True, abort_invalid=True)


def write(catalogue: Catalog, file: Path) -> None:
    with file.open("wb") as stream:
        write_po(stream, catalogue, width=_WIDTH, include_lineno=False, ignore_obsolete=True)


def updated(code: str, *more: Catalog) -> Catalog:
    """The source's texts, with the translations that the language has and then those of `more`."""
    file = CATALOGUES / f"{code}.po"
    catalogue = read(file) if file.is_file() else _empty(code)
    known = {
        _key(entry): entry
        for own in (catalogue, *more)
        for entry in own
        if entry.id and any(forms(entry.string))
    }
    catalogue = _heading_of(catalogue)
    for text, files in texts().items():
        old = known.get((text.sense, text.template))
        said = forms(old.string) if old else ("",)
        plurals = [said[min(form, len(said) - 1)] for form in range(catalogue.num_plurals)]
        entry = catalogue.add(
            (text.template, text.plural) if text.plural else text.template,
            tuple(plurals) if text.plural else said[0],
            locations=[(name, None) for name in files[:3]],
            user_comments=old.user_comments if old else (),
            context=text.sense or None,
        )
        entry.flags = {"fuzzy"} if old and old.fuzzy else set()  # Babel takes "5% of" for a format
    return catalogue


def missing(catalogue: Catalog) -> list[Message]:
    return [entry for entry in catalogue if entry.id and (entry.fuzzy or not all(forms(entry.string)))]


def broken(catalogue: Catalog) -> list[Message]:
    """The translations that have lost or changed a field, or the name of an option or a setting."""
    return [
        entry
        for entry in catalogue
        if entry.id
        and entry.context != "code"
        and not all(_is_intact(forms(entry.id), said) for said in forms(entry.string) if said)
    ]


def forms(text: object) -> tuple[str, ...]:
    return tuple(text) if isinstance(text, list | tuple) else (str(text or ""),)


def _is_intact(english: tuple[str, ...], said: str) -> bool:
    """A form for one thing may do without the count."""
    try:
        found = _fields(said)
    except ValueError:
        return False
    needed = set.intersection(*map(_fields, english))
    optional = {field for field in needed if field[0] == "count" and english[1:]}
    names = set.intersection(*(set(_NAMES.findall(re.sub(r"\{.*?\}", " ", text))) for text in english))
    return needed - optional <= found <= set.union(*map(_fields, english)) and all(n in said for n in names)


def _fields(template: str) -> set[tuple[str, str | None, str | None]]:
    return {(name, spec, kind) for _, name, spec, kind in Formatter().parse(template) if name is not None}


def _key(entry: Message) -> tuple[str, str]:
    return entry.context or "", forms(entry.id)[0]


def _heading_of(catalogue: Catalog) -> Catalog:
    """With none of its texts."""
    bare = Catalog(header_comment=catalogue.header_comment, fuzzy=False)
    bare.mime_headers = catalogue.mime_headers
    return bare


def _empty(code: str) -> Catalog:
    return Catalog(code, project="pseeds-gis", version="", header_comment="", fuzzy=False)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("code", nargs="?", help="of a language, such as pt or pt_BR")
    parser.add_argument("--todo", type=Path, metavar="FILE")
    given, faults = parser.parse_args(), 0
    if given.todo and not given.code:
        parser.error("--todo needs a language")
    for code in [given.code] if given.code else language_codes()[1:]:
        catalogue = updated(code, *([read(given.todo)] if given.todo and given.todo.is_file() else []))
        write(catalogue, CATALOGUES / f"{code}.po")
        lacking, wrong = missing(catalogue), broken(catalogue)
        if given.todo:
            todo = _heading_of(catalogue)
            for entry in (*lacking, *wrong):
                todo[entry.id] = entry
            write(todo, given.todo)
        print(f"{code}: {len(catalogue):,} texts, {len(lacking):,} to translate, {len(wrong):,} to mend")
        for entry in wrong:
            print(f"  A field or a name differs: {forms(entry.id)[0]}")
        faults += len(lacking) + len(wrong)
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
