"""The user's names of layers and columns, changed only where a format cannot hold them."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count

from pseeds_gis.schema.messages import exports as say
from pseeds_gis.schema.wording import listing
from pseeds_gis.write.export import ExportWarning


@dataclass(frozen=True)
class NameRules:
    most_bytes: int
    spelled: Callable[[str], str]  #: a name as the format can have it, but for its length
    key: Callable[[str], str] = str.casefold  #: two names are one if they have the same

    def fitted(self, names: Sequence[str], taken: Iterable[str] = ()) -> list[str]:
        """A distinct name for each. One that fits is never taken by another's replacement."""
        used = set(map(self.key, taken))
        fitted: dict[int, str] = {}
        for k, name in enumerate(names):
            if name == self._cut(name, "") and self.key(name) not in used:
                fitted[k] = name
                used.add(self.key(name))
        for k in (k for k in range(len(names)) if k not in fitted):
            cuts = (self._cut(names[k], f"_{number}" if number > 1 else "") for number in count(1))
            fitted[k] = next(cut for cut in cuts if self.key(cut) not in used)
            used.add(self.key(fitted[k]))
        return [fitted[k] for k in range(len(names))]

    def _cut(self, name: str, ending: str) -> str:
        stem = (self.spelled(name) or "unnamed").encode(errors="replace")
        return stem[: self.most_bytes - len(ending)].decode(errors="ignore") + ending


def report_renamed(format: str, where: str, names: Iterable[str], fitted: Iterable[str]) -> dict[str, str]:
    """Warn of the names that differ, and return them: each as it is written, to the user's."""
    renamed = {new: old for old, new in zip(names, fitted, strict=True) if old != new}
    if renamed:
        pairs = listing((f"{old!r} → {new}" for new, old in renamed.items()), 30)
        warnings.warn(say.RENAMED(format=format, where=where, names=pairs), ExportWarning, stacklevel=2)
    return renamed
