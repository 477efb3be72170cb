"""Ids that no other feature has."""

from collections.abc import Iterable, Iterator
from itertools import count, islice


def unused_ids(prefix: str, taken: set[str]) -> Iterator[str]:
    """Ids that are not in `taken`, each of which is added to it."""
    for number in count(1):
        if (name := f"{prefix}{number}") not in taken:
            taken.add(name)
            yield name


def fresh_ids(prefix: str, how_many: int, taken: Iterable[str]) -> list[str]:
    return list(islice(unused_ids(prefix, set(taken)), how_many))


def unique_ids(wished: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """The wished ids, with a numbered suffix on those that are taken or repeated."""
    wished = list(wished)
    used = set(taken)
    reserved = used | set(wished)
    last_suffix: dict[str, int] = {}
    ids = []
    for wish in wished:
        name = wish
        while name in used or (name != wish and name in reserved):
            last_suffix[wish] = last_suffix.get(wish, 1) + 1
            name = f"{wish}~{last_suffix[wish]}"
        used.add(name)
        ids.append(name)
    return ids
