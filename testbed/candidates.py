"""The candidates of some layers, with no study around them."""

from pseeds_gis.graph.build import extend
from pseeds_gis.graph.existing import build_existing
from pseeds_gis.study.inputs import as_it_is


def build_graph(layers, settings):
    return extend(as_it_is(build_existing(layers, settings), settings), layers, settings)
