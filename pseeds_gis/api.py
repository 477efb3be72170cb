"""Planning, evaluating and checking from Python."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias, TypedDict, Unpack

import folium
import geopandas as gpd

from pseeds_gis.job import ROLES, Command, prepare
from pseeds_gis.plans.data import PlanData
from pseeds_gis.settings.faults import closest

#: "FILE", "FILE:LAYER", a path or a table.
Layer: TypeAlias = "str | PathLike[str] | gpd.GeoDataFrame"
Layers: TypeAlias = "Layer | Sequence[Layer] | None"


class Plan(PlanData):
    """One GeoDataFrame per layer of plan.gpkg, all in the output CRS, and the content of summary.json."""

    def write(self, folder: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write plan.gpkg, map.html and summary.json into `folder`: all of them, or none."""
        from pseeds_gis.write.folder import write_folder

        return write_folder(self, Path(folder), overwrite=overwrite)

    def map(self) -> folium.Map:
        """The interactive map, as map.html shows it."""
        from pseeds_gis.webmap.page import build_map

        return build_map(self)


def as_plan(data: PlanData) -> Plan:
    """The same layers and summary, able to write and draw themselves."""
    return Plan(**vars(data))


class Options(TypedDict, total=False):
    """The keyword arguments of `plan`, `evaluate` and `check`. None means not given."""

    customers: Layers
    streets: Layers
    poles: Layers
    sites: Layers
    sections: Layers
    existing_lines: Layers
    existing_transformers: Layers
    mv: Layers
    obstacles: Layers
    buildings: Layers
    preset: str | None
    kva: float | None
    crs: object
    seed: int | None
    method: str | None
    settings: Mapping[str, object] | None


def plan(source: "Layer | None" = None, **options: Unpack[Options]) -> Plan:
    """Find the least-cost plan. If it breaks a limit or leaves a customer out, its `findings` say so.

    `source` is a project.toml, a GeoPackage, a folder, a zip or a table of customers. The keywords
    `customers`, `streets`, `poles`, `sites`, `sections`, `existing_lines`, `existing_transformers`, `mv`,
    `obstacles` and `buildings` each give a layer as "FILE", "FILE:LAYER" or a GeoDataFrame, or a list of
    them. `preset`, `kva`, `crs`, `seed` and `method` are the command's options, and `settings` sets anything
    by dotted key: `{"network.max_drop_pct": 6}`.

    Raises InputError, with every fault that was found, for input that cannot be planned.
    """
    return _run("plan", source, dict(options))


def evaluate(source: "Layer | None" = None, **options: Unpack[Options]) -> Plan:
    """The load flow and price of a network as it stands, or of a plan's folder after editing.

    Takes the same arguments as `plan`.
    """
    return _run("evaluate", source, dict(options))


def check(source: "Layer | None" = None, **options: Unpack[Options]) -> Plan:
    """The candidate graph and the findings, without solving.

    Takes the same arguments as `plan`.
    """
    return _run("check", source, dict(options))


def _run(command: Command, source: Any, options: dict[str, Any]) -> Plan:
    if unknown := sorted(options.keys() - Options.__optional_keys__):
        near = closest(unknown[0], Options.__optional_keys__)
        hint = f"Did you mean {near!r}?" if near else "Other settings go in settings={'section.key': value}."
        raise TypeError(f"{command}() got an unexpected keyword argument {unknown[0]!r}. {hint}")
    given = {role: _layer(options[role]) for role in ROLES if options.get(role) is not None}
    if isinstance(source, gpd.GeoDataFrame):
        if "customers" in given:
            raise TypeError(f"{command}() got customers twice: a table given first is the customers.")
        source, given["customers"] = None, source
    crs = options.get("crs")
    shortcuts = {
        "preset": options.get("preset"),
        "demand.kva": options.get("kva"),
        "io.crs": None if crs is None else str(crs),
        "search.seed": options.get("seed"),
        "search.method": options.get("method"),
    }
    overrides = dict(options.get("settings") or {})
    overrides.update({key: value for key, value in shortcuts.items() if value is not None})
    job = prepare(command, None if source is None else Path(source), given, overrides)
    return as_plan(job.run(job.read()))


def _layer(layer: object) -> object:
    if isinstance(layer, list | tuple):
        return [_layer(item) for item in layer]
    return Path(layer) if isinstance(layer, PathLike) else layer
