"""Collects the faults of all layers, so that one run names them all."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from difflib import get_close_matches

from pseeds_gis.schema.findings import Finding, InputError
from pseeds_gis.schema.wording import Phrase, listing

#: For a list that the user has to choose from, such as layers or columns. It is cut only where it is absurd.
ALL = 300


@dataclass
class FindingLog:
    findings: list[Finding] = field(default_factory=list)
    currencies: dict[str, str] = field(default_factory=dict)  #: each that a price names, to where it does

    def add(self, finding: Finding) -> None:
        self.findings.append(finding)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Record a refusal and go on after the block."""
        try:
            yield
        except InputError as error:
            self.findings.extend(error.findings)

    @property
    def errors(self) -> list[Finding]:
        return list(dict.fromkeys(finding for finding in self.findings if finding.severity == "error"))

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(self.errors)


def near_miss(name: str, choices: Iterable[str]) -> str | None:
    """A sentence with the choice that was probably meant."""
    by_case = {choice.casefold(): choice for choice in choices}
    close = get_close_matches(name.casefold(), by_case, n=1)
    return Phrase("Did you mean {name!r}?", name=by_case[close[0]]) if close else None


def suggestion(name: str, choices: Iterable[str]) -> str:
    """The same, or else a sentence with all the choices."""
    names = {choice.casefold(): choice for choice in choices}.values()
    return near_miss(name, names) or Phrase("Choose from: {names}.", names=listing(names, ALL))
