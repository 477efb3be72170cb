"""The ratings of fuse in a problem: the catalogue's, and those that are only in the field."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pseeds_gis.read.layers import Catalogue
from pseeds_gis.schema.messages import study as say
from pseeds_gis.settings.model import Settings
from solver import ANY_FUSE, Fuses, Problem
from solver.problem import Bools, Floats, Ints


def with_fuses(problem: Problem, spans: pd.DataFrame, catalogue: Catalogue, settings: Settings) -> Problem:
    """The problem with its types of fuse and the one that stands on each span, if the rule is on."""
    if settings.network.fault_rule is None:
        return problem
    sale = catalogue.fuses
    protection, standing_a = settings.protection, spans["fuse_a"].to_numpy(float)
    sale_a = sale["rating_a"].to_numpy(float)
    rating_a = np.union1d(sale_a, standing_a[np.isfinite(standing_a)])
    multiple: Floats | float = protection.multiple
    if settings.network.fault_rule == "5s":
        if sale["melt_5s_a"].isna().any():
            raise say.NO_MELTING_CURRENT().refusal(file=settings.catalogue.fuses or "")
        multiple = np.interp(rating_a, sale_a, sale["melt_5s_a"].to_numpy(float) / sale_a)
    for_sale: Bools = np.isin(rating_a, sale_a)
    types = Fuses(
        rating_a=rating_a,
        need_a=(multiple * rating_a).round(6),
        cost=np.interp(rating_a, sale_a, sale["cost"].to_numpy(float)),
        for_sale=for_sale,
        grading=protection.grading,
        voltage_factor=protection.voltage_factor,
        # The conductors' resistances are those in operation already.
        resistance_factor=protection.resistance_factor / settings.network.warming,
    )
    existing = np.where(spans["fuse_id"] == "", -1, fuse_rows(types, standing_a))
    return replace(problem, fuses=types, sections=replace(problem.sections, existing_fuse=existing))


def fuse_rows(types: Fuses, rating_a: Floats) -> Ints:
    """The type of each rating. NaN is any rating, and 0 is no fuse."""
    rows = np.where(rating_a > 0, np.searchsorted(types.rating_a, rating_a - 1e-6), -1)
    return np.where(np.isnan(rating_a), ANY_FUSE, rows).astype(np.int64)
