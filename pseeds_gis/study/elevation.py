"""A study on the ground that `--elevation` gives."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from pseeds_gis.network.arrays import shapes_of
from pseeds_gis.read.elevation import Source, read_relief
from pseeds_gis.schema.messages import elevation as say
from pseeds_gis.study.study import Study

#: Routes may stray this far beyond all that they join.
_MARGIN_M = 250.0


def with_elevation(study: Study, sources: Sequence[Source], base: Path) -> Study:
    """It replaces the ground that a stored plan had. Relative paths start from `base`."""
    if not sources:
        return study
    layers, network = study.layers, study.network
    places = np.concatenate(
        [shapes_of(t) for t in (network.customers, network.nodes, layers.poles, layers.sites)]
    )
    area: shapely.Geometry = shapely.box(*shapely.total_bounds(places))
    if len(layers.mv):  # as far as the nearest supply
        area = shapely.union(
            area, shapely.shortest_line(area, shapely.GeometryCollection(list(shapes_of(layers.mv))))
        )
    frame = shapely.box(*np.add(shapely.bounds(area), np.array([-1, -1, 1, 1]) * _MARGIN_M))
    relief, used, notes = read_relief(sources, base, study.settings.io, network.crs, frame)
    if not study.settings.construction.structures:
        notes.append(say.UNUSED().at())
    earlier = (finding for finding in layers.findings if finding.code not in say.TOPIC.codes)
    inputs = [entry for entry in study.inputs if entry.get("role") != "elevation"]
    return replace(
        study,
        network=replace(network, relief=relief),
        layers=replace(layers, findings=(*earlier, *notes)),
        inputs=inputs + [{"role": "elevation", "source": label, "rows": rows} for label, rows in used],
    )
