"""When two names are the same, whatever their case, accents and punctuation, or a shapefile's cut."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_DBF_NAME_LENGTH = 10
#: Without its break, the kVA of phase R is the kvar, and the kW of phase S is a plural.
_UNIT_AND_PHASE = re.compile(r"k(va|w)_[abcrst]")
#: A name this short is spelled by other words too: "No. de" is no node.
_SHORT_NAME = 4


def words(name: str) -> list[str]:
    """The words of a name, in lower case and without accents."""
    spelled = name.casefold().replace("ω", "ohm").replace("%", " pct")
    plain = "".join(c for c in unicodedata.normalize("NFKD", spelled) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", plain)


@lru_cache(maxsize=4096)
def squash(name: str) -> str:
    """What is left of a name when case, accents and punctuation do not count."""
    return "".join(words(name))


def is_cut(theirs: str, wanted: str) -> bool:
    """Whether a name is what a shapefile, with its ten bytes or characters, leaves of a longer one."""
    full = _DBF_NAME_LENGTH in (len(theirs), len(theirs.encode(errors="replace")))
    start = squash(theirs)
    return full and len(start) > _DBF_NAME_LENGTH // 2 and squash(wanted).startswith(start)


def fits_shapefile(names: Iterable[str]) -> bool:
    return all(len(name) <= _DBF_NAME_LENGTH for name in names)


@lru_cache(maxsize=4096)
def spaced(name: str) -> str:
    """The words of a name with a space between, also where a capital or a digit starts one."""
    return " ".join(words(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[^\W\d])(?=\d)", " ", name)))


def is_exact(theirs: str, wanted: str) -> bool:
    """Whether two names have the same words."""
    return squash(theirs) == squash(wanted) != "" and (
        words(theirs) == words(wanted) or spaced(theirs) == spaced(wanted)
    )


def is_respaced(theirs: str, wanted: str) -> bool:
    """Whether they have the same letters, and those can hardly be other words: FROMNODE, but not kvar."""
    if squash(theirs) != squash(wanted) or not squash(theirs) or _UNIT_AND_PHASE.fullmatch(wanted):
        return False
    parts = words(theirs)
    initials = all(len(part) == 1 for part in parts)
    return len(squash(theirs)) > _SHORT_NAME or len(parts) == 1 or initials


def same_name(theirs: str, wanted: str) -> bool:
    return is_exact(theirs, wanted) or is_respaced(theirs, wanted) or is_cut(theirs, wanted)


@lru_cache(maxsize=4096)
def is_among(theirs: str, names: str) -> bool:
    return any(same_name(theirs, name) for name in names.split())


def matching_columns(wanted: str, columns: Iterable[str]) -> list[str]:
    return [column for column in columns if column == wanted or same_name(column, wanted)]
