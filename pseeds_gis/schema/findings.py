"""What a run has to tell the planner about the input or the plan."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from shapely.geometry import Point

Severity = Literal["error", "warning", "info"]


@dataclass(frozen=True)
class Finding:
    """A fault, a doubt or a repair. Every code is listed with its remedy under docs/findings/."""

    severity: Severity
    code: str  #: stable, in lower_snake_case
    message: str  #: the cause, then the remedy, in full sentences
    layer: str = ""
    feature: str = ""  #: the user's own id
    place: Point | None = None  #: in the working CRS
    file: str = ""
    count: int = 1  #: of the features that it stands for
    use_pct: float = 0.0  #: of a broken limit: how much of it is used, by which such findings are ranked

    def __str__(self) -> str:
        layer = self.layer and f"layer {self.layer}"
        feature = self.feature and f"feature {self.feature}"
        where = ", ".join(part for part in (self.file, layer, feature) if part)
        return f"{where}: {self.message}" if where else self.message


class InputError(ValueError):
    """Input that cannot be planned. `findings` holds every fault that was found."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = tuple(findings)
        super().__init__("\n".join(str(finding) for finding in self.findings))

    def __reduce__(self) -> tuple[type["InputError"], tuple[tuple[Finding, ...]]]:
        return type(self), (self.findings,)
