"""Mend, which starts from a network's layers or from a plan's folder."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from .algorithms import Evaluate
from .parameters import VALUES, Value
from .words import say


class Mend(Evaluate):
    title, command = say("Mend"), "plan"
    about = say(
        "Does only what broken limits need, in layers or in a plan's folder. The work comes as packages that "
        "can each be built alone, and a budget picks the best of them."
    )
    values = (Value("BUDGET", say("Budget (blank: mend everything)"), "economics.budget"), *VALUES)

    def arguments(self, parameters: dict[str, Any], context: Any, feedback: Any, scratch: Path) -> list[str]:
        return [*super().arguments(parameters, context, feedback, scratch), "--mend"]
