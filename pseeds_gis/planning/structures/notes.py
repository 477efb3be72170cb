"""What the design of the structures assumed, replaced or could not check."""

from collections.abc import Iterator

import numpy as np
import shapely

from pseeds_gis.construction.ground import Feet
from pseeds_gis.construction.structures.design import LineDesign
from pseeds_gis.construction.structures.parts import Poles, PoleTypes
from pseeds_gis.network.arrays import Bools
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.structures.gather import Site
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.message import Said
from pseeds_gis.schema.messages import structures as say
from pseeds_gis.schema.wording import listing

#: Heights further apart than this leave room for a bank or a ditch that a span would notice.
_FINE_M = 15.0
#: A given height this far off the elevation is more than the error of a coarse raster.
_FAR_OFF_M = 10.0


def structure_notes(
    outcome: Outcome, site: Site, feet: Feet, poles: Poles, line: LineDesign, types: PoleTypes, assumed: Bools
) -> Iterator[Finding]:
    """`assumed` are the wires that hang from a pole of unknown height."""

    def at(said: Said, pole: int, count: int = 1) -> Finding:
        node = site.node[pole]
        return said.at("nodes", outcome.node_ids[node], outcome.node_points[node], count=count)

    def along(said: Said, wire: int) -> Finding:
        ends = site.wires.ends[wire]
        middle = site.place[ends].mean()
        return said.at("nodes", outcome.node_ids[site.node[ends[0]]], shapely.Point(middle.real, middle.imag))

    relief, names, wires = outcome.network.relief, types.names[line.type], site.wires
    if wires.new.any() and np.isnan(feet.height_m).all():
        yield say.FLAT_GROUND().at()
    if wires.new.any() and relief is not None and relief.cell_m > _FINE_M:
        yield say.COARSE_GROUND(step_m=relief.cell_m).at()
    if len(guessed := np.flatnonzero(feet.guessed & site.loaded)):
        yield at(say.GROUND_GUESSED(count=len(guessed)), guessed[0], len(guessed))
    if len(off := np.flatnonzero(abs(feet.off_m) > _FAR_OFF_M)):
        yield at(say.GROUND_DISAGREES(count=len(off), off_m=feet.off_m[off[0]]), off[0], len(off))
    if estimated := sorted(set(site.lines["name"][site.lines["estimated"] & wires.new])):
        yield say.CABLES_ESTIMATED(names=listing(estimated)).at()
    for pole in np.flatnonzero(site.loaded & ~poles.checked).tolist():
        yield at(
            say.POLE_UNCHECKED(length_m=types.length_m[line.type[pole]], load_kn=line.load_n[pole] / 1000),
            pole,
        )
    for pole in np.flatnonzero(~site.new & ~poles.stands).tolist():
        yield at(say.POLE_REPLACED(old=site.given_type[pole], new=names[pole]), pole)
    for pole in np.flatnonzero(
        site.new & (site.given_type != "") & (types.named(site.given_type) < 0)
    ).tolist():
        yield at(
            say.TYPE_NOT_SOLD(name=site.given_type[pole], new=names[pole], choices=listing(types.names)), pole
        )
    for wire in np.flatnonzero(line.low & assumed).tolist():
        yield along(say.LOW_ON_UNKNOWN_POLE(value=line.clear_m[wire], limit=wires.need_m[wire]), wire)
    for wire in site.lines[site.lines["unmapped"]].drop_duplicates("span").index:
        yield along(say.NOT_ONE_SPAN(), wire)
