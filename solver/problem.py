"""The planning problem as plain arrays. Rows refer to one another by position, and -1 means none."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

#: What a plan may do with a customer's phases: change them at no cost, at a price, or not at all.
PHASES_FREE, PHASES_PRICED, PHASES_LOCKED = 0, 1, 2
#: Sets of phases are bit masks.
PHASE_A, PHASE_B, PHASE_C, ALL_PHASES = 1, 2, 4, 7
#: A transformer's system. The legs of a split-phase unit are A and B; a wye bank is THREE_PHASE.
THREE_PHASE, SPLIT_PHASE, SINGLE_PHASE = 0, 1, 2
#: What a type of `Transformers` is. The last two only ever stand, locked, at a node that is an `mv_source`.
TRANSFORMER, GENERATOR, INVERTER = 0, 1, 2
#: In place of a fuse. In Sections, one of unknown rating stands there; in a Design, `evaluate` chooses.
ANY_FUSE = -2


def plain_sum(values: Iterable[float]) -> float:
    """From left to right. `sum` rounds differently from Python 3.12 on, which would change a seed's plan."""
    return reduce(add, values, 0.0)


@dataclass(frozen=True)
class Conductors:
    """Line types. Those for sale come first, smallest first; the rest only describe existing lines."""

    r_ohm_km: Floats
    x_ohm_km: Floats
    rn_ohm_km: Floats
    xn_ohm_km: Floats
    ampacity_a: Floats
    neutral_ampacity_a: Floats
    cost_m: Floats
    phases: Ints  #: mask of the phases strung
    for_sale: Bools
    #: Of a type on sale: 0, 1, 2... Types of one size differ in their phases. By default each is a size.
    size: Ints | None = None
    ordered: Bools | None = None  #: for lines outside the problem, so it counts among the kinds anyway


@dataclass(frozen=True)
class Transformers:
    """Transformer types. A type that is not for sale is limited to the units already owned."""

    kva: Floats
    no_load_w: Floats
    load_loss_w: Floats
    r_ohm: Floats  #: of a winding under balanced load, LV side; 0 for an ideal source
    x_ohm: Floats
    source_pu: Floats
    purchase_cost: Floats
    install_cost: Floats
    removal_cost: Floats
    stock: Ints  #: units in the warehouse
    for_sale: Bools
    system: Ints | None = None  #: THREE_PHASE by default
    phases: Ints | None = None  #: mask; by default all, both legs, or A. Give a 1ph type once for each phase
    volts_ln: Floats | None = None  #: the problem's by default
    winding_kva: Floats | None = None  #: shape (t, 3), for banks of unequal units
    kind: Ints | None = None  #: TRANSFORMER by default
    fault_a: Floats | None = None  #: the most that a generator or an inverter feeds a phase with
    start_x_ohm: Floats | None = None  #: a generator's transient reactance, which a motor's start meets


@dataclass(frozen=True)
class Nodes:
    """Electrical nodes. Only a pole that already stands, and so costs nothing, may hold several."""

    x_m: Floats
    y_m: Floats
    pole_cost: Floats  #: paid once if a circuit or the primary uses the node
    max_drops: Ints  #: customers that it may serve, existing ones included
    required: Bools  #: must be energised even without load
    site: Bools  #: may hold a transformer
    site_cost: Floats  #: paid for a unit on a site that had none
    forced: Bools  #: must hold a transformer
    existing: Ints  #: transformer type that stands here
    locked: Bools  #: the existing unit stays as it is
    mv_source: Bools  #: the existing primary reaches here. With none, the primary only joins the units
    stay_cost: Floats | None = None  #: of one stay; NaN where stays are not counted
    pillar_cost: Floats | None = None  #: added to `pole_cost` where it gets its first fuse, and has no unit
    # What the primary does to a transformer here.
    tap_pu: Floats | None = None  #: its voltage with no load on the primary; 0 for its type's `source_pu`
    primary_drop_pu: Floats | None = None  #: taken off that, except at light load with generation
    primary_r_ohm: Floats | None = None  #: in faults only, and seen from the problem's voltage
    primary_x_ohm: Floats | None = None


@dataclass(frozen=True)
class Sections:
    """Candidate and existing sections. Two may join the same pair of nodes, and a length may be zero."""

    from_node: Ints
    to_node: Ints
    length_m: Floats  #: conductor length, which sets impedance and price
    cost_factor: Floats  #: multiplies the price of a new conductor
    extra_cost: Floats  #: added to the price of a new conductor
    secondary: Bools  #: may carry an LV line
    primary_cost: Floats  #: price of a primary line along it; inf where there may be none
    existing: Ints  #: conductor type that hangs here
    removal_cost: Floats  #: paid when the existing conductor is replaced
    idle_cost: Floats  #: paid when the existing conductor is left out of every circuit (opened or removed)
    locked: Bools  #: the existing conductor stays as it is, in service
    trench_cost: Floats | None = None  #: paid once for a new conductor and a primary; above 0 if it is buried
    existing_fuse: Ints | None = None  #: row of Fuses, -1 or ANY_FUSE
    tee_cost: Floats | None = None  #: the part of `primary_cost` that a lateral pays in full


@dataclass(frozen=True)
class Customers:
    """Loads at peak, on the phases that they have before planning."""

    kva: Floats  #: shape (n, 3)
    phases: Ints  #: mask; covers at least the phases with load
    phase_rule: Ints
    sigma_kva: Floats | None = None  #: standard deviation of the whole demand; its phases move together
    pv_kw: Floats | None = None  #: shared evenly by its phases
    fed_by: Ints | None = None  #: the transformer type that feeds it today, whose voltage it must keep
    start_kva: Floats | None = None  #: what its motor draws at rest, at nominal voltage, on all its phases
    pf: Floats | None = None  #: lagging; the problem's by default
    curve: Ints | None = None  #: row of Curves; at -1 its load is steady
    growth: Floats | None = None  #: a year, as a fraction. `kva` and `sigma_kva` are of the design year
    sigma_growth: Floats | None = None  #: `growth` by default
    flats: Bools | None = None  #: its phases vary independently, since each feeds other dwellings


@dataclass(frozen=True)
class Curves:
    """Demand over time. Limits hold at every step, with and without the sun, and losses are those of all."""

    level: Floats  #: shape (curves, steps): the share of a customer's `kva` that it draws
    hours: Floats  #: a year, of each step
    spread: Floats | None = None  #: like `level`, for `sigma_kva`; `level` by default
    season: Floats | None = None  #: by curve, multiplies both in the losses, and if under 1 in the sun
    sun: Floats | None = None  #: by step, the share of `pv_output` that PV gives; 1 by default


@dataclass(frozen=True)
class Drops:
    """The ways to connect each customer, sorted by customer. One without any cannot be served."""

    customer: Ints
    node: Ints
    cost: Floats
    r_ohm: Floats  #: of each wire of the service cable
    ampacity_a: Floats | None = None


@dataclass(frozen=True)
class Fuses:
    """Fuse types by rising rating, and how the least fault current is reckoned."""

    rating_a: Floats
    need_a: Floats  #: the least fault current that every node behind it must draw
    cost: Floats
    for_sale: Bools
    grading: float = 1.6  #: least ratio of a fuse's rating to that of the next one down the line
    voltage_factor: float = 0.95  #: times nominal voltage, during a fault
    resistance_factor: float = 1.24  #: times the conductors' resistance, when they are hot


@dataclass(frozen=True)
class Electrical:
    """The load model and the limits at peak."""

    volts_ln: float
    power_factor: float
    z_share: float  #: share of each load that is constant impedance; the rest is constant power
    v_min_pu: float
    v_max_pu: float
    max_loading: float = 1.0  #: of a transformer, per unit
    telescopic: bool = True
    risk_z: float = 0.0  #: standard deviations above the mean at which limits hold
    max_winding: float = float("inf")  #: of a transformer's most loaded winding, per unit
    light_load: float = 0.1  #: share of peak demand while PV generates
    pv_output: float = 0.85  #: share of `pv_kw` then
    lateral_kva: float = 100.0  #: of single-phase units, that a branch of the primary may feed from one phase
    least_primary_phases: int = 1  #: above 1, a single-phase unit hangs between its phase and the next
    max_dip_pu: float = float("inf")  #: at any other customer, when a motor starts
    start_power_factor: float = 0.3


@dataclass(frozen=True)
class Economics:
    """What losses and changes cost."""

    energy_price_kwh: float
    years: int
    discount_rate: float
    energy_growth: float
    load_levels: tuple[float, ...]  #: per unit of peak
    level_hours: tuple[float, ...]  #: hours a year at each level
    phase_change_cost: float = 0.0
    budget: float = float("inf")
    primary_shares: tuple[float, float, float] = (1.0, 1.0, 1.0)  #: of `primary_cost`, for 1, 2 and 3 phases
    price_service_losses: bool = False
    cable_change_cost: float = 0.0  #: at a node where lines go on, and none continues the cable that feeds it
    #: Of new conductors, by size and number of phases. A search exceeds it only to hold a limit.
    max_cable_kinds: float = float("inf")
    design_year: float = 0.0  #: in which limits hold, if customers grow. Losses count from year 1

    @property
    def kwh_value(self) -> float:
        """Present value of one kWh lost in every year of the horizon."""
        ratio = (1 + self.energy_growth) / (1 + self.discount_rate)
        return self.energy_price_kwh * plain_sum(ratio**year for year in range(1, self.years + 1))

    @property
    def annuity(self) -> float:
        """The factor that turns a present value into equal yearly payments."""
        if self.discount_rate == 0:
            return 1 / self.years
        growth = (1 + self.discount_rate) ** self.years
        return self.discount_rate * growth / (growth - 1)


@dataclass(frozen=True)
class Problem:
    """Everything that a search or an evaluation needs."""

    nodes: Nodes
    sections: Sections
    customers: Customers
    drops: Drops
    conductors: Conductors
    transformers: Transformers
    electrical: Electrical
    economics: Economics
    fuses: Fuses | None = None  #: without them, protection is not checked
    #: Above 0, polishing puts no pole this near another, and no span across another or past a pole.
    pole_spacing_m: float = 0.0
    curves: Curves | None = None  #: in place of the load levels and the light load
