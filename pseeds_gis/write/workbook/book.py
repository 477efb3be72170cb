"""The XLSX workbook: bill of materials, summary, list of works, schedules and staking sheet."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook

from pseeds_gis.schema.plan_layers import LAYERS
from pseeds_gis.settings.load import load_settings
from pseeds_gis.settings.output import OutputSettings
from pseeds_gis.store.data import PlanData
from pseeds_gis.write import staking
from pseeds_gis.write.layers import setting
from pseeds_gis.write.prices import prices_used
from pseeds_gis.write.renaming import output_settings, translated
from pseeds_gis.write.survey import Survey, make_survey
from pseeds_gis.write.workbook.bill import bill_of_materials
from pseeds_gis.write.workbook.schedule import transformer_schedule
from pseeds_gis.write.workbook.sheets import HUNDREDTHS, MONEY, TENTHS, WHOLE, Column, add_sheet

_FILE = "plan.xlsx"
_CIRCUIT, _ACTION, _COST = Column("Transformer", width=14), Column("Action"), Column("Cost", MONEY, 14)
_DEMAND = {f"kva_{phase.lower()}": Column(f"Demand on {phase} (kVA)", HUNDREDTHS) for phase in "ABC"}
_RISK_AMPS = Column("Current at risk (A)", TENTHS)
_WORKS = {
    "work_id": Column("Job", width=8),
    "trafo_id": _CIRCUIT,
    "work": Column("Work"),
    "layer": Column("Layer", width=14),
    "feature": Column("Feature", width=18),
    "detail": Column("What to do", width=64),
    "quantity": Column("Quantity", TENTHS),
    "unit": Column("Unit", width=7),
    "cost": _COST,
    "x": Column("X", width=14),
    "y": Column("Y", width=14),
}
_TRANSFORMERS = {
    "trafo_id": _CIRCUIT,
    "node_id": Column("Node"),
    "action": _ACTION,
    "kva": Column("Rating (kVA)"),
    "old_kva": Column("Old rating (kVA)"),
    "moved_from": Column("Moved from"),
    "source_pu": Column("No-load voltage (pu)", "0.000"),
    "customers": Column("Customers", WHOLE),
    **_DEMAND,
    "load_pct": Column("Loading (%)", TENTHS),
    "unbal_pct": Column("Unbalance (%)", TENTHS),
    "max_drop_pct": Column("Worst drop (%)", HUNDREDTHS),
    "max_line_pct": Column("Worst line loading (%)", TENTHS),
    "lv_m": Column("LV lines (m)", WHOLE),
    "new_lv_m": Column("New LV lines (m)", WHOLE),
    "reach_m": Column("Farthest node (m)", WHOLE),
    "new_poles": Column("New poles", WHOLE),
    "loss_kwh": Column("Own loss (kWh a year)", WHOLE, 14),
    "line_loss_kwh": Column("Line loss (kWh a year)", WHOLE, 14),
    "works_cost": Column("Cost of the circuit", MONEY, 14),
    "x": Column("X", width=14),
    "y": Column("Y", width=14),
    "system": Column("System"),
    "phases": Column("Phases"),
    "mv_phases": Column("MV phases"),
    "wind_pct": Column("Worst winding (%)", TENTHS),
    "risk_load": Column("Winding at risk (%)", TENTHS),
    "max_risk_drop": Column("Worst drop at risk (%)", HUNDREDTHS),
}
_LINES = {
    "trafo_id": _CIRCUIT,
    "line_id": Column("Line"),
    "from_node": Column("From"),
    "to_node": Column("To"),
    "action": _ACTION,
    "conductor": Column("Conductor", width=16),
    "phases": Column("Phases"),
    "length_m": Column("Length (m)", TENTHS),
    "current_a": Column("Current (A)", TENTHS),
    "load_pct": Column("Loading (%)", TENTHS),
    "cost": _COST,
    "risk_amps": _RISK_AMPS,
    "buried": Column("Buried"),
}
_FUSES = {
    "trafo_id": _CIRCUIT,
    "fuse_id": Column("Fuse"),
    "node_id": Column("Node"),
    "line_id": Column("Line"),
    "action": _ACTION,
    "phases": Column("Phases"),
    "rating_a": Column("Rating (A)"),
    "old_a": Column("Old rating (A)"),
    "assumed": Column("Rating assumed"),
    "risk_amps": _RISK_AMPS,
    "need_a": Column("Fault needed (A)", WHOLE),
    "ik_min_a": Column("Least fault (A)", WHOLE),
    "cost": _COST,
}
_CUSTOMERS = {
    "trafo_id": _CIRCUIT,
    "cust_id": Column("Customer", width=20),
    "node_id": Column("Node"),
    "served": Column("Served"),
    "phases": Column("Phases"),
    "old_phases": Column("Old phases"),
    **_DEMAND,
    "drop_pct": Column("Voltage drop (%)", HUNDREDTHS),
    "risk_drop": Column("Drop at risk (%)", HUNDREDTHS),
    "rise_pct": Column("Voltage rise (%)", HUNDREDTHS),
    "pv_kw": Column("PV (kW)", HUNDREDTHS),
    "ev_kw": Column("Charger (kW)", HUNDREDTHS),
}
_STAKING_WIDTHS = {"conductor": 16, "line_work": 18, "equipment": 64}


def file_names(plan: PlanData) -> list[str]:
    return [_FILE]


def write(plan: PlanData, folder: Path) -> None:
    settings, currency = output_settings(plan), setting(plan, "economics", "currency", "USD")
    bill = _bill(plan, settings)
    book = Workbook(write_only=True)
    columns = [
        Column("Group", width=16),
        Column("Item", width=54),
        Column("Quantity", TENTHS),
        Column("Unit", width=7),
        Column(f"Mean unit cost ({currency})", MONEY, 16),
        Column(f"Cost ({currency})", MONEY, 16),
    ]
    total = ["Total", "Investment", None, None, None, sum(row[-1] for row in bill)]
    add_sheet(book, "Bill of materials", columns, bill, total)
    figures = [Column("Figure", width=44), Column("Value", MONEY, 18), Column("Unit")]
    survey = make_survey(plan)
    grid = ["East and north are in", survey.crs.name if survey.crs else "The local grid", "m"]
    add_sheet(book, "Summary", figures, [*_summary(plan, currency), grid])
    schedule = transformer_schedule(plan).assign(**_coordinates(plan.transformers))
    for title, layer, table, fields in (
        ("Works", "works", plan.works.assign(**_coordinates(plan.works)), _WORKS),
        ("Transformers", "transformers", schedule, _TRANSFORMERS),
        ("Lines", "lv_lines", _by_circuit(plan, plan.lv_lines, "to_node"), _LINES),
        ("Customers", "customers", _by_circuit(plan, plan.customers, "node_id"), _CUSTOMERS),
        *([("Fuses", "fuses", _by_circuit(plan, plan.fuses, "node_id"), _FUSES)] if len(plan.fuses) else []),
    ):
        columns, rows = _in_users_schema(table, layer, fields, settings)
        own = plan.layers[layer].drop(columns=[*LAYERS[layer], "geometry"]).loc[table.index]
        rows = [(*row, *cells) for row, cells in zip(rows, own.to_numpy(object).tolist(), strict=True)]
        add_sheet(book, title, [*columns, *(Column(name) for name in own)], rows)
    add_sheet(book, "Staking sheet", *_staking(survey, settings))
    add_sheet(book, "Prices", *_prices(plan, currency))
    book.save(folder / _FILE)


def _staking(survey: Survey, settings: OutputSettings) -> tuple[list[Column], list[tuple[Any, ...]]]:
    fields = {
        name: Column(
            heading, f"{0:.{decimals}f}" if decimals is not None else "", _STAKING_WIDTHS.get(name, 12)
        )
        for name, (heading, decimals) in staking.COLUMNS.items()
    }
    stakes = pd.DataFrame(map(vars, staking.staking_sheet(survey)), columns=list(fields))
    return _in_users_schema(stakes, "lv_lines", fields, settings)


def _prices(plan: PlanData, currency: str) -> tuple[list[Column], list[tuple[Any, ...]]]:
    columns = [
        Column("Item", width=40),
        Column("Data", width=26),
        Column("Unit", width=7),
        Column(f"Price ({currency})", MONEY, 16),
        Column("Assumed"),
        Column("Source", width=70),
    ]
    prices = prices_used(plan, load_settings(stored=plan.summary.get("settings")))
    return columns, [(p.item, p.data, p.unit, p.price, p.assumed, p.source) for p in prices]


def _bill(plan: PlanData, settings: OutputSettings) -> list[list[Any]]:
    conductors = settings.field_values("lv_lines", "conductor")
    return [
        [i.group, conductors.get(i.name, i.name), i.quantity, i.unit, i.cost / (i.quantity or 1), i.cost]
        for i in bill_of_materials(plan)
    ]


def _summary(plan: PlanData, currency: str) -> Iterator[list[Any]]:
    summary, cost = plan.summary, plan.summary["cost"]
    for term, value in cost["terms"].items():
        yield [term.replace("_", " ").capitalize(), value, currency]
    yield ["Investment", cost["investment"], currency]
    yield ["Operation (present value of the losses)", cost["operation"], currency]
    yield ["Total (present value)", cost["total"], currency]
    yield ["Total as equal yearly payments", cost["annual"], currency]
    yield ["Customers", summary["customers"]["total"], ""]
    yield ["Customers served", summary["customers"]["served"], ""]
    yield ["Every limit holds", "yes" if summary["feasible"] else "no", ""]
    yield ["Worst voltage drop", summary["max_drop_pct"], "%"]
    yield ["Voltage drop allowed", summary["network"]["max_drop_pct"], "%"]
    yield ["Line loss at peak", summary["peak_line_loss_kw"], "kW"]
    yield ["X and Y are in", plan.customers.crs.name if plan.customers.crs else "", ""]


def _coordinates(table: Any) -> dict[str, pd.Series]:
    places = table.geometry.representative_point()
    return {"x": places.x, "y": places.y}


def _by_circuit(plan: PlanData, table: pd.DataFrame, node_field: str) -> pd.DataFrame:
    """In the order of the transformers and outwards from each. What has no circuit comes last."""
    ranks = {name: rank for rank, name in enumerate(plan.transformers["trafo_id"])}
    distances_m = dict(zip(plan.nodes["node_id"], plan.nodes["dist_m"], strict=True))
    keys = {"rank": table["trafo_id"].map(ranks), "dist_m": table[node_field].map(distances_m)}
    return table.assign(**keys).sort_values(list(keys))


def _in_users_schema(
    table: pd.DataFrame, layer: str, fields: Mapping[str, Column], settings: OutputSettings
) -> tuple[list[Column], list[tuple[Any, ...]]]:
    names = settings.field_names(layer)
    columns = [Column(names.get(name, c.heading), c.number_format, c.width) for name, c in fields.items()]
    values = (translated(table[name], settings.field_values(layer, name)).tolist() for name in fields)
    return columns, list(zip(*values, strict=True))
