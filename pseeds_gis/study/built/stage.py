"""The layers and the base graph of the next stage: those of the plan that was built, with the input's."""

from dataclasses import dataclass, fields, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.graph.build import extend
from pseeds_gis.graph.existing import build_existing
from pseeds_gis.graph.existing.fuses import place_fuses
from pseeds_gis.graph.existing.locks import apply_locks
from pseeds_gis.network.match import SAME_PLACE_M
from pseeds_gis.network.network import Network
from pseeds_gis.network.rows import nearest_rows, rows_of
from pseeds_gis.planning.assess.assemble import assemble
from pseeds_gis.planning.assess.laterals import with_lateral_findings
from pseeds_gis.planning.search.candidates import customer_shapes, layers_of, missing_inputs
from pseeds_gis.read import layers as inputs
from pseeds_gis.read.content.catalogue import read_catalogue
from pseeds_gis.read.content.own import stacked
from pseeds_gis.read.layers import Layers
from pseeds_gis.read.place.coordinates import is_local, parse_crs
from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.findings import Finding, refusal
from pseeds_gis.schema.tables import appended, make_table, reprojected
from pseeds_gis.settings.load import load_settings
from pseeds_gis.settings.model import Settings
from pseeds_gis.store.data import PlanData
from pseeds_gis.store.stored import read_summary
from pseeds_gis.study.built.customers import with_customers
from pseeds_gis.study.built.joints import with_joints
from pseeds_gis.study.built.network import standing_network, with_sections
from pseeds_gis.study.edits.reassess import EditedPlan, read_edited

#: Role to the layer of the plan whose own columns it takes on, and the field that they go by.
_OWN = {
    "customers": ("customers", "cust_id"),
    "poles": ("nodes", "pole_id"),
    "existing_lines": ("lv_lines", "line_id"),
    "existing_transformers": ("transformers", "trafo_id"),
    "mv": ("mv_lines", "line_id"),
}
#: The plan holds all that the input says of these.
_SUPERSEDED = ("existing_lines", "existing_transformers", "services", "fuses")
#: Two names for one supply, such as 230 V and 240 V, differ by less.
_SAME_VOLTAGE = 0.06


@dataclass(frozen=True)
class Stage:
    layers: Layers
    base: Network
    settings: Settings
    built: PlanData  #: in the working CRS

    def candidates(self) -> Network:
        """All that stands, and all that could be built where the planner has not ruled it out."""
        graph = extend(with_joints(self.base, self.settings.graph), self.layers, self.settings)

        def within(table: gpd.GeoDataFrame, *layers: str) -> np.ndarray:
            areas = self.built.ruled_out.geometry[self.built.ruled_out["layer"].isin(layers)].values
            inside = shapely.STRtree(table.geometry.values).query(areas, "intersects")[1]
            return np.isin(np.arange(len(table)), inside)

        nodes, spans = graph.nodes, graph.spans
        no_pole = within(nodes, "nodes") & ~nodes["existing"].to_numpy()
        at_no_pole = no_pole[spans[["from_idx", "to_idx"]].to_numpy()].any(axis=1)
        new = ~spans["kind"].isin(["existing", "jumper"])
        has_unit = np.isin(np.arange(len(nodes)), graph.transformers["node"])
        return replace(
            graph,
            nodes=nodes.assign(
                site=nodes["site"] & (has_unit | nodes["forced"] | ~within(nodes, "nodes", "transformers"))
            ),
            spans=spans.assign(
                lv=spans["lv"] & ~at_no_pole & ~(new & within(spans, "lv_lines")),
                mv=spans["mv"] & ~at_no_pole & ~(new & within(spans, "lv_lines", "mv_lines")),
            ),
        )

    def finished(self, plan: PlanData) -> PlanData:
        """With what only the built plan knows: what was ruled out, and how its primary is strung."""
        mv, known = plan.mv_lines.copy(), self.built.mv_lines
        rows = np.where(mv["action"] == "keep", rows_of(mv["line_id"], known["line_id"]), -1)
        for name in ("phases", "buried"):
            mv.loc[rows >= 0, name] = known[name].to_numpy()[rows[rows >= 0]]
        ruled_out = reprojected(self.built.ruled_out, plan.customers.crs)
        return with_lateral_findings(replace(plan, mv_lines=mv, ruled_out=ruled_out))


def next_stage(folder: Path, given: Layers | None, settings: Settings, *, own_catalogue: bool) -> Stage:
    """With `own_catalogue`, prices are those that the plan holds, unless the settings name other files."""
    stored = load_settings(stored=read_summary(folder).get("settings"))
    if abs(settings.network.volts_ln / stored.network.volts_ln - 1) > _SAME_VOLTAGE:
        message = (
            f"It was planned for {stored.network.volts_ln:g} V, and this run is for "
            f"{settings.network.volts_ln:g} V. Use its preset, {stored.preset}, or set network.volts_ln."
        )
        raise refusal("built_mismatch", message, file=str(folder))
    edited = read_edited(
        folder, stored.model_copy(update={"catalogue": settings.catalogue}) if own_catalogue else stored
    )
    crs = edited.outcome.network.crs
    built = assemble(edited.outcome, replace(edited.backdrop, output_crs=crs), "evaluate")
    base = standing_network(edited.outcome, built)
    base = replace(base, customers=base.customers.set_geometry(list(customer_shapes(edited))))
    layers, notes = _layers_of_plan(edited, built, base, folder), []
    if given is not None:
        given = _in_place(given, layers, folder, settings.io.max_extent_km)
        merged = with_customers(
            base, given.customers, built.ruled_out[built.ruled_out["layer"] == "customers"]
        )
        base, notes = merged.graph, merged.findings
        layers = _with_input(layers, given, base, merged.ids)
    if not own_catalogue:
        layers = replace(layers, catalogue=given.catalogue if given else read_catalogue(settings, Path()))
    if given is not None and not given.sections.empty:
        base = with_sections(
            base, build_existing(replace(layers, sections=given.sections), _unlocked(settings))
        )
    if given is None and settings.output.crs and settings.output.crs != stored.output.crs:
        layers = replace(layers, output_crs=parse_crs(settings.output.crs, "output.crs"))
    base = place_fuses(_locked(base, layers, settings), layers, settings)
    notes += [_summary_note(built, base, given), *(missing_inputs(edited) if given is None else ())]
    layers = replace(layers, customers=base.customers, findings=(*layers.findings, *notes))
    return Stage(layers, base, _with_stock_left(settings, stored, built), built)


def _layers_of_plan(edited: EditedPlan, built: PlanData, base: Network, folder: Path) -> Layers:
    layers = layers_of(edited, base)
    primary, fuses = built.mv_lines[built.mv_lines["action"] != "keep"], built.fuses
    fuses = fuses[fuses["action"] != "remove"]
    used = edited.outcome.network.spans[edited.outcome.network.spans["kind"] == "section"]
    own = {}
    for role, (layer, key) in _OWN.items():
        table = built.layers[layer].drop_duplicates(key).set_index(key, drop=False)
        if names := [name for name in table if name not in (*plan_layers.LAYERS[layer], "geometry")]:
            own[role] = pd.DataFrame(table[names])
    return replace(
        layers,
        mv=appended(
            layers.mv, make_table(inputs.MV, primary.geometry.values, base.crs, mv_id=primary["line_id"])
        ),
        sections=make_table(inputs.SECTIONS, used.geometry.values, base.crs, line_id=used["line_id"]),
        fuses=make_table(
            inputs.FUSES,
            fuses.geometry.values,
            base.crs,
            fuse_id=fuses["fuse_id"],
            line_id=fuses["line_id"],
            rating_a=fuses["rating_a"].mask(fuses["assumed"]),
        ),
        own=own,
        sources=(("built", folder.resolve().name, len(base.customers)),),
        credits={
            folder.resolve().name: credit
            for entry in edited.backdrop.inputs
            if (credit := entry.get("credit"))
        },
    )


def _in_place(given: Layers, plan: Layers, folder: Path, extent_km: float) -> Layers:
    """The input in the plan's working CRS."""
    if is_local(given.crs) == is_local(plan.crs):
        tables = {f.name: getattr(given, f.name) for f in fields(given)}
        placed = {n: t for n, t in tables.items() if isinstance(t, gpd.GeoDataFrame) and t.crs is not None}
        given = replace(given, crs=plan.crs, **{name: reprojected(t, plan.crs) for name, t in placed.items()})
        near = nearest_rows(
            given.customers.geometry.values[:1], plan.customers.geometry.values, extent_km * 500
        )
        if (near >= 0).all():
            return given
    message = "The input is nowhere near this plan. Check that it is the right one, and the input's CRS."
    raise refusal("built_mismatch", message, file=str(folder))


def _with_input(plan: Layers, given: Layers, base: Network, ids: dict[str, str]) -> Layers:
    """The input's streets, sites, obstacles and sections replace the plan's. Its other layers add to them."""

    def added(table: gpd.GeoDataFrame, more: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        old, new = np.asarray(table.geometry), np.asarray(more.geometry)
        a, b = shapely.STRtree(old).query(new, "dwithin", SAME_PLACE_M)
        repeated = a[shapely.hausdorff_distance(new[a], old[b]) <= SAME_PLACE_M]
        return appended(table, more[~np.isin(np.arange(len(more)), repeated)])

    poles = appended(given.poles, plan.poles[~plan.poles["pole_id"].isin(given.poles["pole_id"])])
    on_node = nearest_rows(poles.geometry.values, base.nodes.geometry.values, SAME_PLACE_M) >= 0
    own = dict(given.own)
    if "customers" in own:
        own["customers"] = own["customers"][own["customers"].index.isin(ids)].rename(index=ids)
    for role, table in plan.own.items():
        own[role] = (
            stacked([own[role].astype(object).combine_first(table.astype(object))]) if role in own else table
        )
    replacing = {name: getattr(given, name) for name in ("streets", "sites", "obstacles", "sections")}
    return replace(
        plan,
        **{name: table for name, table in replacing.items() if len(table)},
        customers=base.customers,
        poles=poles[~on_node | poles["pole_id"].isin(base.nodes["pole_id"])].reset_index(drop=True),
        mv=added(plan.mv, given.mv),
        buildings=added(given.buildings, plan.buildings),
        output_crs=given.output_crs,
        own=own,
        sources=(*plan.sources, *(source for source in given.sources if source[0] not in _SUPERSEDED)),
        credits=plan.credits | given.credits,
        findings=given.findings,
    )


def _unlocked(settings: Settings) -> Settings:
    free = dict.fromkeys(("lock_lines", "lock_transformers", "lock_customers"), ())
    return settings.model_copy(update={"existing": settings.existing.model_copy(update=free)})


def _locked(base: Network, layers: Layers, settings: Settings) -> Network:
    assets = replace(
        layers, existing_lines=base.spans, existing_transformers=base.transformers, customers=base.customers
    )
    assets = apply_locks(assets, settings.existing)
    return replace(
        base,
        spans=assets.existing_lines,
        transformers=assets.existing_transformers,
        customers=assets.customers,
    )


def _with_stock_left(settings: Settings, stored: Settings, built: PlanData) -> Settings:
    """A stock that is still the plan's own has lost the units that the plan put up."""
    if settings.existing.stock != stored.existing.stock:
        return settings
    used, left = built.transformers[built.transformers["action"] == "from_stock"], {}
    for key, count in settings.existing.stock.items():
        size, _, system = key.strip().partition(" ")
        fits = np.isclose(used["kva"], float(size.replace(",", "."))) & (
            (used["system"] == system) | (not system)
        )
        left[key] = max(count - int(fits.sum()), 0)
    return settings.model_copy(update={"existing": settings.existing.model_copy(update={"stock": left})})


def _summary_note(built: PlanData, base: Network, given: Layers | None) -> Finding:
    served = int(base.drops["live"].sum())
    superseded = given is not None and any(len(getattr(given, role)) for role in _SUPERSEDED)
    message = (
        f"The earlier plan is taken as built, with {len(base.transformers):,} transformer(s) and "
        f"{built.summary['totals']['lv_km']:,.2f} km of LV line. It serves {served:,} of the customers, and "
        f"{len(base.customers) - served:,} are still to connect."
    )
    remark = " It takes the place of the input's existing network." if superseded else ""
    return Finding("info", "built_plan", message + remark)
