"""What each package is, in words and on the map, and the findings of a run with `--mend`."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import Bools, Objects, bools, objects, pick, shapes_of
from pseeds_gis.planning.mend.breaches import affected_customers, breach_nodes, broken_circuits, not_in
from pseeds_gis.planning.mend.packages import Packages
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.problem.primary import taps_allowed
from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import mending as say
from pseeds_gis.schema.rules import LIMITS
from pseeds_gis.schema.tables import make_table
from pseeds_gis.schema.wording import Phrase, joined, listing, numbers

#: How far a package's area reaches from its lines.
_MARGIN_M = 12.0


def described(packages: Packages, before: Outcome, after: Outcome) -> gpd.GeoDataFrame:
    """The fields of the layer that do not depend on prices. `after` has all the packages."""
    cured, network = not_in(before, after), after.network
    at, codes = breach_nodes(before)[cured], _codes(before)[cured]
    roots, owners = pick(before.evaluation.root, at, -1), pick(packages.of_node, at, -1)
    rows, areas = [], []
    for number in range(len(packages)):
        own, mended = packages.of_node == number, np.unique(roots[(owners == number) & (roots >= 0)])
        others = np.setdiff1d(after.evaluation.root[own], [-1, *mended])
        limits = np.unique(codes[owners == number])
        rows.append(
            [
                *map(", ".join, (after.unit_ids[mended], after.unit_ids[others], limits)),
                _detail(packages, after, number),
            ]
        )
        inside = np.isin(before.evaluation.root, mended)
        spans = (before.network.in_service & inside[network.ends[:, 0]]) | (packages.of_span == number)
        shapes = [
            *shapes_of(network.spans)[spans],
            *after.node_points[inside | (own & packages.changed_units)],
        ]
        area = shapely.union_all(shapely.buffer(shapes, _MARGIN_M, quad_segs=2))
        areas.append(shapely.multipolygons(shapely.get_parts(area)))
    texts = {
        name: objects([row[k] for row in rows])
        for k, name in enumerate(("mends", "touches", "limits", "detail"))
    }
    return make_table(plan_layers.PACKAGES, areas, network.crs, **texts)


def _codes(outcome: Outcome) -> Objects:
    return objects([LIMITS[breach.kind].message.code for breach in outcome.evaluation.violations])


def _detail(packages: Packages, after: Outcome, number: int) -> str:
    """The cheap remedies first."""
    start, spans = packages.start, after.network.spans
    nodes, changed = packages.of_node == number, packages.of_span == number
    customers, was, now = packages.of_customer == number, start.design, packages.mended.design
    strung = changed & (now.conductor >= 0) & (now.conductor != was.conductor)
    closed = strung & (was.conductor < 0) & bools(spans["kind"].isin(["existing", "jumper"]))
    closed &= bools(spans["kind"] == "jumper") | (now.conductor == start.problem.sections.existing)

    def count(rows: Bools) -> int:
        return int(rows.sum())

    def metres(rows: Bools) -> float:
        return float(spans["length_m"][rows].sum())

    fused = changed & packages.changed_fuses & (after.evaluation.fuse >= 0)
    parts = [
        Phrase("{count:,} tap to set", "{count:,} taps to set", count=count(nodes & packages.changed_taps)),
        Phrase(
            "{count:,} phase change",
            "{count:,} phase changes",
            count=count(customers & (was.permutation != now.permutation)),
        ),
        Phrase(
            "{count:,} line to open",
            "{count:,} lines to open",
            count=count(changed & (now.conductor < 0) & (was.conductor >= 0)),
        ),
        Phrase("{count:,} tie to close", "{count:,} ties to close", count=count(closed)),
        Phrase("{count:,} set of fuses", "{count:,} sets of fuses", count=count(fused)),
        Phrase(
            "{count:,} service cable",
            "{count:,} service cables",
            count=count(customers & (was.drop != now.drop)),
        ),
        Phrase("{length_m:,.0f} m of larger cable", length_m=metres(strung & (was.conductor >= 0))),
        Phrase("{length_m:,.0f} m of new LV line", length_m=metres(strung & (was.conductor < 0) & ~closed)),
        Phrase("{length_m:,.0f} m of new MV line", length_m=metres(changed & now.primary & ~was.primary)),
    ]
    said = [part for part in parts if any(part.values.values())]
    return joined([*said, *_units(start, after, nodes & packages.changed_units)], "; ")


def _units(start: Outcome, after: Outcome, nodes: Bools) -> Iterator[Phrase]:
    kva = start.problem.transformers.kva
    for node in np.flatnonzero(nodes).tolist():
        was, name = start.design.transformer[node], after.unit_ids[node]
        new_kva = float(kva[after.design.transformer[node]])
        if was < 0:
            yield Phrase(
                "a further transformer of {kva:g} kVA at {node}", kva=new_kva, node=after.node_ids[node]
            )
        else:
            yield Phrase(
                "{name} from {old_kva:g} to {kva:g} kVA", name=name, old_kva=float(kva[was]), kva=new_kva
            )


def mend_findings(
    packages: Packages, table: pd.DataFrame, before: Outcome, outcome: Outcome
) -> list[Finding]:
    """`table` has a row for each package, in their order."""
    chosen, findings = table[table["chosen"]], list(_still_broken(packages, table, outcome))
    if len(table):
        said = say.MENDED(
            chosen=len(chosen),
            count=len(table),
            cost=outcome.evaluation.investment - before.evaluation.investment,
            affected=int(affected_customers(before).sum()),
            relieved=int(chosen["relieved"].sum()),
        )
        findings.append(said.at())
    elif not broken_circuits(before):
        findings.append(say.ALL_SOUND().at())
    if unserved := int((~outcome.evaluation.served).sum()):
        findings.append(say.NOBODY_CONNECTED(count=unserved).at())
    if (tapped := packages.changed_taps & pick(bools(table["chosen"]), packages.of_node, False)).any():
        taps = numbers(taps_allowed(outcome.settings).tolist())
        findings.append(say.TAPS_ASSUMED(taps=taps, names=listing(outcome.unit_ids[tapped])).at())
    return findings


def _still_broken(packages: Packages, table: pd.DataFrame, outcome: Outcome) -> Iterator[Finding]:
    roots, codes = pick(outcome.evaluation.root, breach_nodes(outcome), -1), _codes(outcome)
    unmended = set(broken_circuits(packages.mended))
    for root in broken_circuits(outcome):
        number = packages.of_node[root]
        if number >= 0 and not table["chosen"].iat[number] and root not in unmended:
            said = say.WAITS(package=table["package"].iat[number], cost=float(table["cost"].iat[number]))
        elif outcome.network.nodes["frozen"].iat[root]:
            said = say.NOT_SEARCHED()
        else:
            said = say.NO_REMEDY(codes=listing(np.unique(codes[roots == root])))
        yield said.at("transformers", outcome.unit_ids[root], outcome.node_points[root])
