"""The rules that a design is held to: what the solver calls a breach, and how each is said and shown."""

from dataclasses import dataclass
from typing import Literal

from pseeds_gis.schema.message import Message
from pseeds_gis.schema.messages import limits as say
from pseeds_gis.schema.messages import structures
from pseeds_gis.schema.wording import Phrase

#: When a figure is taken: at the mean peak, or as risk and generation have it for a drop, rise or current.
Case = Literal["peak", "drop", "rise", "current"]


@dataclass(frozen=True)
class Limit:
    """One way to break a rule."""

    kind: str  #: of the solver's Violation
    layer: str  #: of the row that it points at, if any
    message: Message  #: may use {value}, {limit} and {case}


@dataclass(frozen=True)
class Rule:
    """A figure of each row of a layer, which is held to a bound. planning/assess/margins.py measures it."""

    label: Phrase
    topic: Phrase  #: for a list of rules within a sentence; several may share it
    layer: str
    limits: list[Limit]
    unit: str = ""
    decimals: int = 1
    case: Case = "peak"
    at_least: bool = False  #: the figure must reach the bound, rather than stay under it

    @property
    def codes(self) -> tuple[str, ...]:
        return tuple(limit.message.code for limit in self.limits)


FUSES = Phrase("fuses and fault currents")
RULES = {
    "drop": Rule(
        Phrase("Voltage drop"),
        Phrase("voltage drop"),
        "customers",
        [
            Limit("undervoltage", "nodes", say.UNDERVOLTAGE),
            Limit("customer_voltage", "customers", say.CUSTOMER_VOLTAGE),
            Limit("diverged", "transformers", say.LOAD_FLOW_DIVERGED),
        ],
        unit="%",
        decimals=2,
        case="drop",
    ),
    "rise": Rule(
        Phrase("Voltage rise"),
        Phrase("voltage rise"),
        "customers",
        [Limit("overvoltage", "nodes", say.OVERVOLTAGE)],
        unit="%",
        decimals=2,
        case="rise",
    ),
    "dip": Rule(
        Phrase("Dip at a motor's start"),
        Phrase("motor starts"),
        "customers",
        [Limit("motor_dip", "customers", say.MOTOR_DIP), Limit("source_dip", "customers", say.SOURCE_DIP)],
        unit="%",
        decimals=2,
    ),
    "ampacity": Rule(
        Phrase("Line current"),
        Phrase("line currents"),
        "lv_lines",
        [Limit("line_overload", "lv_lines", say.LINE_OVERLOAD)],
        unit="A",
        case="current",
    ),
    "service": Rule(
        Phrase("Service cable current"),
        Phrase("service cable currents"),
        "customers",
        [Limit("service_overload", "customers", say.SERVICE_OVERLOAD)],
        unit="A",
        case="current",
    ),
    "loading": Rule(
        Phrase("Transformer loading"),
        Phrase("transformer loading"),
        "transformers",
        [Limit("transformer_overload", "transformers", say.TRANSFORMER_OVERLOAD)],
        unit="%",
    ),
    "winding": Rule(
        Phrase("Winding loading"),
        Phrase("winding loading"),
        "transformers",
        [Limit("winding_overload", "transformers", say.WINDING_OVERLOAD)],
        unit="%",
        case="current",
    ),
    "fuse": Rule(
        Phrase("Fuse current"),
        FUSES,
        "lv_lines",
        [Limit("fuse_overload", "lv_lines", say.FUSE_OVERLOAD)],
        unit="A",
        case="current",
    ),
    "fault": Rule(
        Phrase("Fault current at the least margin"),
        FUSES,
        "nodes",
        [Limit("unprotected", "nodes", say.UNPROTECTED), Limit("no_fuse", "lv_lines", say.NO_FUSE)],
        unit="A",
        decimals=0,
        at_least=True,
    ),
}
#: These have no figure in the summary: a plan keeps them or does not.
_OTHER_LIMITS = [
    Limit("missing_phase", "lv_lines", say.LINE_LACKS_PHASE),
    Limit("not_telescopic", "lv_lines", say.NOT_TELESCOPIC),
    Limit("wrong_supply", "transformers", say.WRONG_SUPPLY),
    Limit("fuse_too_large", "lv_lines", say.FUSE_TOO_LARGE),
    Limit("fuse_grading", "lv_lines", say.FUSE_GRADING),
    Limit("too_many_drops", "nodes", say.TOO_MANY_DROPS),
    Limit("node_not_connected", "nodes", say.NODE_NOT_CONNECTED),
    Limit("lock_broken", "lv_lines", say.LOCK_BROKEN),
    Limit("site_rule", "nodes", say.SITE_RULE_BROKEN),
    Limit("no_primary", "transformers", say.NO_PRIMARY),
    Limit("stock", "transformers", say.STOCK_EXCEEDED),
    Limit("budget", "", say.OVER_BUDGET),
]
#: No search sees these: the steps of planning/finishing.py find them.
EXACT_LIMITS: list[Limit] = [
    Limit("lv_too_low", "lv_lines", structures.SPAN_TOO_LOW),
    Limit("mv_too_low", "mv_lines", structures.SPAN_TOO_LOW),
    Limit("lv_too_taut", "lv_lines", structures.SPAN_TOO_TAUT),
    Limit("mv_too_taut", "mv_lines", structures.SPAN_TOO_TAUT),
    Limit("mv_too_close", "mv_lines", structures.MV_TOO_CLOSE),
    Limit("pole_overloaded", "nodes", structures.POLE_OVERLOADED),
    Limit("pole_unfit", "nodes", structures.POLE_UNFIT),
    Limit("pole_in_building", "nodes", structures.POLE_IN_BUILDING),
]
#: By the solver's kind of violation: the rule that it breaks, if it has one, and its limit.
RULE_OF = {limit.kind: rule for rule in RULES.values() for limit in rule.limits}
LIMITS = {limit.kind: limit for rule in RULES.values() for limit in rule.limits}
LIMITS |= {limit.kind: limit for limit in (*_OTHER_LIMITS, *EXACT_LIMITS)}
