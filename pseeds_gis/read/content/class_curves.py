"""The load curves of a project, and the one that each customer follows."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pseeds_gis.read.content.built_in_curves import LAMP, built_in_curves
from pseeds_gis.read.curves import Curves
from pseeds_gis.read.log import suggestion
from pseeds_gis.read.table.cells import Floats, Mask, Texts, is_blank, texts_of
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import curve_tables as say
from pseeds_gis.schema.wording import listing
from pseeds_gis.settings.inputs import DemandSettings

_USUAL = "home"


def project_curves(
    own: Curves | None, customers: list[Sheet], demand: DemandSettings, *, metered: bool
) -> Curves | None:
    """The user's curves and then ours, or None for a project that asks for none."""
    if own:
        for sheet in customers:
            _find_column(sheet, own)
    curves = own.plus(built_in_curves()) if own else built_in_curves()
    named = any((curves.rows(sheet.text("curve")) >= 0).any() for sheet in customers)
    return curves if own or metered or named or demand.curve else None


def _find_column(sheet: Sheet, curves: Curves) -> None:
    """In a layer without `curve`, the one unused column whose cells are mostly names of curves."""
    if sheet.has("curve") or "curve" in sheet.spec.columns or (curves.rows(sheet.text("class")) >= 0).any():
        return
    found = []
    for name, cells in sheet.table.items():
        texts = pd.unique(texts_of(cells)) if name not in sheet.columns.values() else np.array([])
        words = [text for text in texts if text and not text.isdecimal()]  # a number may be anything
        if 2 * (curves.rows(words) >= 0).sum() > len(words):
            found.append(str(name))
    if len(found) == 1:
        sheet.columns["curve"] = found[0]
        sheet.set_column(found[0], sheet.table[found[0]])
        sheet.note(say.COLUMN_INFERRED(column=found[0]))


def usual_curve(curves: Curves, demand: DemandSettings) -> str:
    """That of a customer with no other."""
    name = demand.curve or _USUAL
    if (row := int(curves.rows([name])[0])) < 0:
        raise say.DEFAULT_UNKNOWN(name=name, suggestion=suggestion(name, curves.names)).refusal()
    return curves.names[row]


def curves_taken(
    curves: Curves, named: Texts, classes: Texts, lighting: Mask, demand: DemandSettings
) -> tuple[Texts, Mask]:
    """Each customer's curve, by its own name, its class or its being a lamp, and who had none of those."""
    rows = curves.rows(named)
    rows = np.where(rows < 0, curves.rows(classes), rows)
    rows = np.where((rows < 0) & lighting, curves.rows([LAMP]), rows)
    names = np.array([*curves.names, usual_curve(curves, demand) if (rows < 0).any() else ""], dtype=object)
    return names[rows], rows < 0


def curve_columns(
    sheet: Sheet, curves: Curves | None, lighting: Mask, demand: DemandSettings
) -> tuple[dict[str, Texts | Mask], Floats | None]:
    """Those of a layer's customers, and the load factor of each one's curve."""
    named, classes = sheet.text("curve"), sheet.text("class")
    names, usual = named, np.zeros(len(sheet), dtype=bool)
    if curves is not None:
        names, usual = curves_taken(curves, named, classes, lighting, demand)
    columns = {"curve": names, "named": named, "class": classes, "usual": usual}
    return columns, None if curves is None else curves.load_factors[curves.rows(names)]


def curve_findings(
    customers: pd.DataFrame, curves: Curves | None, demand: DemandSettings
) -> Iterator[Finding]:
    """`customers` also has what each was `named` in its layer, and whether it took the `usual` curve."""
    known = curves or built_in_curves()
    named = customers["named"].to_numpy(dtype=object)
    if len(unknown := named[~is_blank(named) & (known.rows(named) < 0)]):
        choices = listing(known.take(~known.metered).names)
        yield say.UNKNOWN(count=len(unknown), names=listing(sorted(set(unknown))), known=choices).at(
            "customers"
        )
    if curves is None:
        return
    defaulted = customers["usual"] & (customers["curve"] == usual_curve(curves, demand))
    if not demand.curve and (count := int(defaulted.sum())):
        yield say.DEFAULTED(count=count, name=usual_curve(curves, demand)).at("customers")


def assumed_findings(names: pd.Series, curves: Curves | None) -> list[Finding]:
    """Said in every run, since an edit may change it."""
    if curves is None or not len(assumed := names[curves.assumed[curves.rows(names)]]):
        return []
    return [say.ASSUMED(count=len(assumed), names=listing(sorted(set(assumed)))).at("customers")]
