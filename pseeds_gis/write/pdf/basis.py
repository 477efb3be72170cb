"""The basis of the design: inputs, settings and what is not modelled."""

import re
from collections.abc import Iterator
from typing import Any

from pseeds_gis.read.layers import GENERATOR, INVERTER
from pseeds_gis.schema.wording import Phrase, figure, joined, listing
from pseeds_gis.settings.load import preset_prices
from pseeds_gis.settings.model import Settings
from pseeds_gis.settings.primary import PrimarySettings
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.credit import credit_of
from pseeds_gis.write.layers import is_off_grid
from pseeds_gis.write.pdf.blocks import SMALL, Block, Column, Heading, Table, Text
from pseeds_gis.write.terms import ROLES

_UNUSED_SHOWN = 30
#: Between phases. 230 V to neutral is called 400 V, though it comes to 398.
_USUAL_VOLTS = (208, 220, 240, 380, 400, 415, 480)
_PV, _CHARGERS, _MOTORS = "pv_kw", "ev_kw", "motor_kw"
#: Key, label, and the setting or the field of `customers` that makes it count. One unset is left out.
_SETTINGS = (
    ("network.volts_ln", Phrase("Nominal voltage, phase to neutral (V)"), ""),
    ("network.source_pu", Phrase("No-load voltage of a new transformer (pu)"), ""),
    ("network.ideal_source", Phrase("Transformer impedance ignored"), "network.ideal_source"),
    ("network.max_drop_pct", Phrase("Largest drop below nominal (%)"), ""),
    ("network.max_rise_pct", Phrase("Largest rise above nominal (%)"), ""),
    ("network.max_loading_pct", Phrase("Highest transformer loading (%)"), ""),
    ("network.max_winding_pct", Phrase("Highest winding loading (%)"), ""),
    ("primary.kv", Phrase("Voltage of the primary, between phases (kV)"), "primary.max_drop_pct"),
    ("primary.max_drop_pct", Phrase("Largest drop in the primary (%)"), ""),
    ("primary.fault_ka", Phrase("Fault level at the supply point (kA)"), ""),
    ("network.conductor_temp_c", Phrase("Conductor temperature (°C)"), ""),
    ("network.sag_pct", Phrase("Allowance for sag (%)"), ""),
    ("services.max_drop_pct", Phrase("Drop that service cables are sized for (%)"), ""),
    ("demand.kva", Phrase("Peak demand after diversity, where none is given (kVA)"), ""),
    ("demand.by_class", Phrase("Demand by class (kVA)"), ""),
    ("demand.load_factor", Phrase("Load factor"), ""),
    ("demand.growth_pct", Phrase("Growth of demand (%)"), ""),
    ("demand.growth_pct_year", Phrase("Growth of demand in each year (%)"), "demand.growth_pct_year"),
    ("demand.design_year", Phrase("Year in which limits hold"), "demand.growth_pct_year"),
    ("network.power_factor", Phrase("Power factor"), ""),
    ("network.z_share", Phrase("Share of the load that is constant impedance"), ""),
    ("network.risk_pct", Phrase("Risk that random demand breaks a limit (%)"), ""),
    ("diversity.factor", Phrase("Standard deviation of a customer of 1 kVA (kVA)"), "network.risk_pct"),
    ("diversity.exponent", Phrase("Its exponent for other demands"), "network.risk_pct"),
    ("diversity.by_class", Phrase("Standard deviation by class (kVA)"), "network.risk_pct"),
    ("diversity.by_count", Phrase("Demand by number of customers, used instead (kVA)"), "network.risk_pct"),
    ("generation.share_pct", Phrase("Customers drawn to have PV (%)"), "generation.share_pct"),
    ("generation.kw", Phrase("PV of each (kW)"), "generation.share_pct"),
    ("generation.output", Phrase("Share of the PV that generates, in the case checked"), _PV),
    ("generation.light_load", Phrase("Share of the peak demand, in that case"), _PV),
    ("chargers.share_pct", Phrase("Customers drawn to have a charger (%)"), "chargers.share_pct"),
    ("chargers.kw", Phrase("Charger of each (kW)"), "chargers.share_pct"),
    ("chargers.on_at_peak", Phrase("Chance that a charger is on at the peak"), _CHARGERS),
    ("network.max_dip_pct", Phrase("Largest dip at a motor's start (%)"), _MOTORS),
    ("motors.start_multiple", Phrase("A direct start, times the rated current"), _MOTORS),
    ("motors.start_power_factor", Phrase("Power factor of a start"), _MOTORS),
    ("motors.power_factor", Phrase("Power factor of a motor at its rating"), _MOTORS),
    ("motors.efficiency", Phrase("Efficiency of a motor"), _MOTORS),
    ("sources.generator_multiple", Phrase("A generator's fault current, times its rated current"), GENERATOR),
    ("sources.generator_reactance_pct", Phrase("A generator's transient reactance (%)"), GENERATOR),
    ("sources.inverter_multiple", Phrase("An inverter's most current, times its rated current"), INVERTER),
    ("network.fault_rule", Phrase("What a fault must draw"), ""),
    ("protection.grading", Phrase("Least ratio between fuses in series"), "network.fault_rule"),
    ("protection.voltage_factor", Phrase("Voltage factor in a fault"), "network.fault_rule"),
    ("protection.resistance_factor", Phrase("Resistance factor in a fault"), "network.fault_rule"),
    ("construction.placement", Phrase("New lines"), ""),
    ("graph.max_drops_per_pole", Phrase("Most service connections at a pole"), ""),
    ("construction.verge_m", Phrase("From the carriageway to a pole (m)"), "construction.verge"),
    (
        "construction.unknown_offset_m",
        Phrase("From the centre line, where no width is known (m)"),
        "construction.verge",
    ),
    ("construction.wall_clearance_m", Phrase("Clearance to buildings (m)"), "construction.wall_clearance_m"),
    ("economics.usd_rate", Phrase("Built-in prices are converted at, per USD"), ""),
    *(
        (f"construction.{key}", label, "construction.structures")
        for key, label in (
            ("hot_c", Phrase("Hottest wire (°C)")),
            ("cold_c", Phrase("Coldest wire (°C)")),
            ("wind_pa", Phrase("Wind on wires (Pa)")),
            ("pole_wind_pa", Phrase("Wind on poles (Pa)")),
            ("ice_mm", Phrase("Ice on wires (mm)")),
            ("lv_height_m", Phrase("LV above the ground (m)")),
            ("lv_road_height_m", Phrase("LV above a road (m)")),
            ("mv_height_m", Phrase("MV above the ground (m)")),
            ("mv_road_height_m", Phrase("MV above a road (m)")),
            ("mv_above_lv_m", Phrase("MV above LV (m)")),
            ("stay_kn", Phrase("Working pull of a stay (kN)")),
        )
    ),
    ("economics.years", Phrase("Planning horizon (years)"), ""),
    ("economics.discount_rate", Phrase("Discount rate"), ""),
    ("economics.energy_price_kwh", Phrase("Value of a lost kWh"), ""),
    ("economics.load_levels", Phrase("Load levels (pu of the peak)"), ""),
    ("economics.level_hours", Phrase("Hours a year at each level"), ""),
)
_METHOD = Phrase(
    "Voltages and currents come from an unbalanced load flow of each circuit, with its neutral, which is "
    "earthed at the transformer only. Drops are below nominal voltage, and include the transformer and the "
    "service cable. A figure is for every customer at its mean peak, unless it says that it is at risk."
)
_BY_HOUR = Phrase("Each customer follows a load curve, and each figure is that of its own worst hour.")
_WITHOUT_CURVES = ("generation.light_load", "economics.load_levels", "economics.level_hours")
_NOT_MODELLED = Phrase(
    "Not designed or checked: foundations, the swing and creep of wires, earthing, "
    "lightning protection, harmonics, flicker, wayleaves, other utilities' plant, and the voltage and "
    "protection of the MV network. Positions are as accurate as the input layers, and must be confirmed on "
    "site. This report claims compliance with no standard."
)


def basis(plan: PlanData, settings: Settings) -> Iterator[Block]:
    inputs = plan.summary.get("inputs") or []
    yield Heading(Phrase("Inputs"), 1)
    columns = [Column(Phrase("Layer")), Column(Phrase("File")), Column(Phrase("Rows"), numeric=True)]
    rows = [
        [ROLES.get(i["role"], i["role"]), re.split(r"[/\\]", i["source"])[-1], figure(i["rows"])]
        for i in inputs
    ]
    yield Table(columns, rows)
    if credit := credit_of(plan):
        yield Text(credit, SMALL)
    yield from _reading(inputs)
    yield Heading(Phrase("Rules and assumptions"), 1)
    columns = [
        Column(Phrase("Item")),
        Column(Phrase("Value"), True),
        Column(Phrase("Set by")),
        Column(Phrase("Setting")),
    ]
    yield Table(columns, list(_settings(plan, settings)))
    yield Text(joined([_METHOD, _BY_HOUR], " ") if "days" in plan.summary else _METHOD)
    yield Text(joined([*supply_note(plan), _NOT_MODELLED], " "))


def _reading(inputs: list[dict[str, Any]]) -> Iterator[Block]:
    """Which column became which field. A plan of an earlier format does not say."""
    rows = []
    for entry in inputs:
        read = [
            Phrase(
                "{column} as {name}", column=c["column"], name=c["field"] + (c["unit"] and f" ({c['unit']})")
            )
            for c in entry.get("columns", ())
        ]
        if read or entry.get("unused"):
            unused = listing(entry["unused"], _UNUSED_SHOWN)
            rows.append([ROLES.get(entry["role"], entry["role"]), joined(read, "; "), unused])
    if rows:
        yield Heading(Phrase("How the columns were read"), 1)
        headings = Phrase("Layer"), Phrase("Columns read"), Phrase("Columns not used")
        yield Table([Column(heading) for heading in headings], rows)


def supply_note(plan: PlanData) -> list[str]:
    """With nothing that stands to start from, the primary only joins the transformers."""
    units = plan.transformers
    stands = (plan.mv_lines["action"] == "keep").any() or not units["action"].isin(
        ["new", "from_stock"]
    ).all()
    given = any(entry["role"] == "mv" for entry in plan.summary.get("inputs") or ())
    if stands or given or units.empty:
        return []
    return [Phrase("No MV supply was given. The line from the grid is neither drawn nor priced.")]


def voltages(plan: PlanData, settings: Settings) -> str:
    """The primary's is named only where there is one, and it was designed for or given."""
    network, kv = settings.network, settings.primary.kv
    across = network.volts_ln * (2 if network.systems[0] == "split" else 3**0.5)
    across = next((volts for volts in _USUAL_VOLTS if abs(volts / across - 1) < 0.01), across)
    lv = Phrase("LV {across:.0f}/{volts:.0f} V", across=across, volts=network.volts_ln)
    named = settings.designs_primary or kv != PrimarySettings().kv
    named &= not is_off_grid(plan)
    return joined([Phrase("MV {kv:g} kV", kv=kv) if named else "", lv], ", ")


def value_of(settings: Settings, key: str) -> Any:
    section, name = key.split(".")
    return getattr(getattr(settings, section), name)


def _settings(plan: PlanData, settings: Settings) -> Iterator[list[str]]:
    preset = preset_prices(settings)
    words = {
        "multiple": Phrase("{times:g} times the fuse's rating", times=settings.protection.multiple),
        "5s": Phrase("the current that melts the fuse in 5 s"),
        "overhead": Phrase("overhead"),
        "buried": Phrase("buried"),
    }
    for key, label, condition in _SETTINGS:
        value = value_of(settings, key)
        if condition in (_PV, _CHARGERS, _MOTORS):
            counts = bool(plan.customers[condition].any())
        elif condition in (GENERATOR, INVERTER):
            counts = bool((plan.transformers["source"] == condition).any())
        else:
            counts = not condition or value_of(settings, condition)
        if is_off_grid(plan) and key.startswith(("primary.", "network.source_pu", "construction.mv_")):
            continue
        if "days" in plan.summary and key in _WITHOUT_CURVES:
            continue
        if value is not None and value != {} and counts:
            origin = (
                Phrase("preset") if value == value_of(preset, key) and "usd" not in key else Phrase("project")
            )
            yield [label, words.get(value, value) if isinstance(value, str) else _shown(value), origin, key]


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return joined((joined([key, _shown(item)], ": ") for key, item in value.items()), "; ")
    if isinstance(value, tuple):
        return joined(map(_shown, value), "; ")
    return Phrase("yes") if value is True else Phrase("{value:g}", value=value)
