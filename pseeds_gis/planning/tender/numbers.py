"""The poles' numbers. A pole keeps the one that it has, and the others are numbered as a crew meets them."""

import cmath
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import count
from string import ascii_uppercase

import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import Objects, bools, objects, pick, shapes_of
from pseeds_gis.network.match import pair_up
from pseeds_gis.network.rows import rows_named
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.study.study import Study

#: A pole that stands this near to where an earlier plan had one is that pole.
_MOVED_M = 5.0
#: A series has ended when this many numbers in a row are not in use.
_LONGEST_GAP = 50
#: In place of a transformer's id: for poles that carry only the primary, and only lines out of service.
_PRIMARY, _IDLE = "MV", "X"
#: A node and its place along a feeder: "4.2" is the second pole of a branch from the fourth.
Step = tuple[int, str]


def numbered(outcome: Outcome, study: Study) -> Outcome:
    """With a `pole_no` at each node that the plan shows."""
    network, poles = outcome.network, outcome.poles.tolist()
    earlier = (study.start or study.network).nodes
    # The number of a pole that this run gave up may be painted on a peg, so no other pole gets it.
    book = _Register(outcome.settings.numbering.pattern, {*earlier["pole_no"], *network.nodes["pole_no"]})
    used = np.flatnonzero(network.used_nodes)
    for node, number in zip(used.tolist(), _known(outcome, study)[used], strict=True):
        book.keep(poles[node], number)
    for root, feeders in _circuits(outcome):
        trafo = outcome.unit_ids[root]
        book.give(poles[root], trafo, "", "0", first=0)
        if any(poles[node] not in book.numbers for feeder in feeders for node, _ in feeder):
            letters = book.letters(trafo, [[poles[node] for node, _ in feeder] for feeder in feeders])
            for letter, feeder in zip(letters, feeders, strict=True):
                for node, branch in feeder:
                    book.give(poles[node], trafo, letter, branch)
    for series, nodes in ((_PRIMARY, _along_primary(outcome)), (_IDLE, used.tolist())):
        for place, node in enumerate([node for node in nodes if poles[node] not in book.numbers], 1):
            book.give(poles[node], series, "", str(place))
    numbers = pd.Series([book.numbers.get(pole, "") for pole in poles], dtype=object)
    return outcome.labelled(nodes={"pole_no": numbers})


def _known(outcome: Outcome, study: Study) -> Objects:
    """Per node: its own number, or that of the earlier plan's pole in its place, or the user's tag."""
    nodes, used = outcome.network.nodes, outcome.used_nodes
    numbers, earlier = objects(nodes["pole_no"]), (study.start or study.network).nodes
    free = earlier[(earlier["pole_no"] != "") & ~earlier["pole_no"].isin(numbers[used])]
    blank = np.flatnonzero(used & (numbers == ""))
    if len(free) and len(blank):
        ids = (outcome.node_ids[blank], free["node_id"])
        rows = pair_up(outcome.node_points[blank], shapes_of(free), ids, moved_m=_MOVED_M, renamed=True)
        numbers[blank] = pick(objects(free["pole_no"]), rows)
    given = study.layers.poles
    tags = given["pole_no"].mask((given["pole_no"] == "") & given["existing"], given["pole_id"])
    return np.where(
        numbers == "", pick(objects(tags), rows_named(nodes["pole_id"], given["pole_id"])), numbers
    )


class _Register:
    """The numbers by pole. No number is given twice."""

    def __init__(self, pattern: str, retired: set[str]) -> None:
        self.numbers: dict[int, str] = {}
        self._pattern, self._retired, self._held = pattern, retired - {""}, set[str]()
        self._next: dict[str, int] = {}

    def keep(self, pole: int, number: str) -> None:
        if number and pole not in self.numbers and number not in self._held:
            self.numbers[pole] = number
            self._held.add(number)

    def give(self, pole: int, trafo: str, feeder: str, branch: str, first: int = 1) -> None:
        """The next of its series, which is all that the pattern makes of its place but for the count."""
        if pole in self.numbers:
            return
        series = self._name(trafo, feeder, 0, branch)
        if series == self._name(trafo, feeder, 1, branch):  # the pattern has no count
            names = (series + _letters(k).lower() for k in count())
            number = next(name for name in names if not self._is_taken(name))
        else:
            if series not in self._next:
                self._next[series] = max(self._in_use(trafo, feeder, branch).values(), default=first - 1) + 1
            while self._is_taken(number := self._name(trafo, feeder, self._next[series], branch)):
                self._next[series] += 1
        self.keep(pole, number)

    def letters(self, trafo: str, feeders: list[list[int]]) -> list[str]:
        """For each feeder, the letter that most of its poles bear already, or else a new one."""
        offered = [_letters(k + 1) for k in range(len(feeders) + len(ascii_uppercase))]
        owner = {
            name: letter
            for letter in offered
            if self._name(trafo, letter, 1, "1") != self._name(trafo, "", 1, "1")
            and any(self._is_taken(self._name(trafo, letter, k, str(k))) for k in range(1, 10))
            for name in self._in_use(trafo, letter, None)
        }
        borne = Counter(
            (k, owner[number])
            for k, poles in enumerate(feeders)
            for number in map(self.numbers.get, poles)
            if number in owner
        )
        chosen: dict[int, str] = {}
        for (k, letter), _ in borne.most_common():
            if k not in chosen and letter not in chosen.values():
                chosen[k] = letter
        unused = [letter for letter in offered if letter not in chosen.values()]
        spare = iter(sorted(unused, key=set(owner.values()).__contains__))
        return [chosen.get(k) or next(spare) for k in range(len(feeders))]

    def _in_use(self, trafo: str, feeder: str, branch: str | None) -> dict[str, int]:
        """The numbers of a series, each with its count. Without a branch, those of the main line."""
        found, place, last = {}, 0, 0
        while place <= last + _LONGEST_GAP:
            name = self._name(trafo, feeder, place, branch or str(place))
            if self._is_taken(name):
                found[name] = last = place
            place += 1
        return found

    def _is_taken(self, name: str) -> bool:
        return name in self._held or name in self._retired

    def _name(self, trafo: str, feeder: str, pole: int, branch: str) -> str:
        return self._pattern.format(trafo=trafo, feeder=feeder, pole=pole, branch=branch)


def _letters(number: int) -> str:
    """Nothing for 0, and then A to Z, AA and so on."""
    rest, last = divmod(number - 1, len(ascii_uppercase))
    return _letters(rest) + ascii_uppercase[last] if number else ""


def _circuits(outcome: Outcome) -> Iterator[tuple[int, list[list[Step]]]]:
    """Each transformer's node, and its feeders clockwise from north."""
    parent, beyond = outcome.evaluation.parent, defaultdict(list)
    for node in np.flatnonzero(parent >= 0).tolist():
        beyond[int(parent[node])].append(node)
    place = (shapely.get_coordinates(outcome.node_points) @ [1j, 1]).tolist()  # north first, for bearings
    for root in np.flatnonzero(outcome.design.transformer >= 0).tolist():
        bearings = {head: cmath.phase(place[head] - place[root]) % math.tau for head in beyond[root]}
        yield root, [_walk(head, beyond) for head in sorted(bearings, key=bearings.__getitem__)]


def _walk(head: int, beyond: dict[int, list[int]]) -> list[Step]:
    """At a tee, the short branches come first. The main line is the one with the most poles in a row."""
    order, reach = [head], dict[int, int]()
    for node in order:
        order += beyond[node]
    for node in reversed(order):
        reach[node] = 1 + max((reach[child] for child in beyond[node]), default=0)
    steps, waiting = [], [(head, "", 1)]
    while waiting:
        node, stem, place = waiting.pop()
        steps.append((node, f"{stem}{place}"))
        ahead = sorted(beyond[node], key=reach.__getitem__)
        waiting += [(child, stem, place + 1) for child in ahead[-1:]]
        sides = [(c, f"{stem}{place}{_letters(k).lower()}.", 1) for k, c in enumerate(ahead[:-1])]
        waiting += reversed(sides)
    return steps


def _along_primary(outcome: Outcome) -> list[int]:
    """The nodes of the new primary, a branch at a time, from the supply or else from a transformer."""
    network, beside = outcome.network, defaultdict(list)
    for start, end in network.ends[bools(network.spans["primary"])].tolist():
        beside[start].append(end)
        beside[end].append(start)
    supplied, met = bools(network.nodes["mv_source"]), dict[int, None]()
    waiting = sorted(beside, key=lambda node: (supplied[node], network.has_unit[node], -node))
    while waiting:
        if (node := waiting.pop()) not in met:
            met[node] = None
            waiting += beside[node]
    return list(met)
