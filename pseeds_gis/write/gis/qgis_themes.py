"""The further QGIS styles of a plan's layers, which colour them by how near they are to a limit."""

from dataclasses import replace
from itertools import cycle

from pseeds_gis.network.service_cables import cable_in_words
from pseeds_gis.schema import styles
from pseeds_gis.schema.styles import Style
from pseeds_gis.schema.wording import Phrase, verbatim
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.rule_table import TOLERANCE
from pseeds_gis.write.symbology import PHASES_BY_COUNT, Look, by_value
from pseeds_gis.write.webmap import scales
from pseeds_gis.write.webmap.scales import Scale, read_limits

_SIZES_MM = {"customers": 1.8, "nodes": 2.0, "lv_lines": 0.7, "transformers": 4.5}
#: A live node with no fuse before it is not protected, unless it is the transformer's own.
_FAULT_MARGIN = 'coalesce("ik_min_a" / "ik_need_a", if("trafo_id" = \'\', NULL, if("dist_m" = 0, 99, 0)))'


def themes(plan: PlanData, layer: str) -> dict[str, list[Look]]:
    """By name: those of the rules that are on, and of the figures that the plan has."""
    limits, table = read_limits(plan.summary), plan.layers[layer]
    drop, winding = scales.drop(limits.max_drop_pct), limits.max_winding_pct or limits.max_loading_pct
    #: Layer, name, the field that must have values, whether its rule is on, the figure, and its scale.
    graded = (
        ("customers", Phrase("Voltage drop"), "drop_pct", True, '"drop_pct"', drop),
        ("customers", Phrase("Drop at risk"), "risk_drop", limits.risk_pct, '"risk_drop"', drop),
        ("nodes", Phrase("Fault margin"), "ik_min_a", limits.fault_rule, _FAULT_MARGIN, scales.FAULT_MARGIN),
        ("nodes", Phrase("Spare capacity"), "spare_kva", True, '"spare_kva"', scales.spare("kVA")),
        ("nodes", Phrase("Spare for PV"), "spare_pv", True, '"spare_pv"', scales.spare("kW")),
        ("nodes", Phrase("Strength used"), "util_pct", True, '"util_pct"',
         replace(scales.loading(100), blank=Phrase("Not checked"))),
        ("lv_lines", Phrase("Loading"), "load_pct", True, 'max("load_pct", 100 * "risk_amps" / "ampacity_a")',
         scales.loading(100)),
        ("transformers", Phrase("Worst winding"), "wind_pct", True, 'max("wind_pct", "risk_load")',
         scales.loading(winding)),
    )  # fmt: skip
    found: dict[str, list[Look]] = {
        name: _graded(layer, figure, scale)
        for of, name, field, on, figure, scale in graded
        if of == layer and on and table[field].notna().any()
    }
    if layer == "lv_lines":
        counts = [
            Look(style, style.weight, {"phases": PHASES_BY_COUNT[count]})
            for count, style in styles.PHASE_COUNTS.items()
        ]
        found[Phrase("Number of phases")] = [*counts, Look(styles.OTHER, 0.4)]
    if layer == "transformers":
        single = by_value("system", {name: styles.SYSTEMS[name] for name in ("split", "1ph", "3ph")}, 4.5)
        found[Phrase("System")] = [Look(styles.SYSTEMS["bank"], 4.5, test='"units" > 1'), *single]
    if layer == "service_drops" and (cables := table[table["cable"] != ""]).size:
        names = zip(cables.sort_values("ampacity_a")["cable"].unique(), cycle(styles.SIZES))
        looks = [
            Look(Style(verbatim(cable_in_words(name)), colour), 0.35, {"cable": (name,)})
            for name, colour in names
        ]
        found[Phrase("Service cable")] = [*looks, Look(Style("Not known", styles.GREY), 0.15)]
    return found


def _graded(layer: str, figure: str, scale: Scale) -> list[Look]:
    """The worst class first, since a feature takes the first look that it matches."""
    past = [
        f"{figure} < {edge - TOLERANCE!r}" if scale.falling else f"{figure} > {edge + TOLERANCE!r}"
        for edge in scale.breaks
    ]
    *live, dead = scale.legend
    tests = [f"{figure} IS NOT NULL", *past]
    shape: styles.Shape = "triangle" if layer == "transformers" else "circle"
    return [
        Look(replace(entry, shape=shape), _SIZES_MM[layer] * min(entry.weight, 1.4), test=test)
        for entry, test in (*reversed(list(zip(live, tests, strict=True))), (dead, ""))
    ]
