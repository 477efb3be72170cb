"""Demand over time, packed as cases: each is a step of the curves in some year, with or without the sun.

Without curves the steps are the peak, the light load and the load levels. That is how customers come to have
a growth or a power factor of their own.
"""

from dataclasses import dataclass

import numpy as np

from solver.model.steps import LANES, binding_steps, typical_steps
from solver.model.systems import PHASES
from solver.native.bundle import Row, Rows, record, rows
from solver.problem import Economics, Floats, Ints, Problem

#: Each curve's steps, end to end, as shares of its customers' load and standard deviation.
POINT = record(level="f8", spread="f8")
#: `year` is a place in a customer's `grown`, `steady` the level of a load with no curve, and `random` 0 or 1.
CASE = record(step="i4", year="i4", sun="f8", hours="f8", steady="f8", random="f8")
#: Losses are worked out in this many years. At a growth of 10% over twenty, that is within 0.2% of all.
_LOSS_YEARS = 3
#: The places of `grown`: the design year, those years, one with their mean losses, and the sunny season.
YEARS = _LOSS_YEARS + 3
_DESIGN_YEAR, _TYPICAL_YEAR, _SUNNY_SEASON = 0, YEARS - 2, YEARS - 1


@dataclass(frozen=True)
class _Steps:
    """Tables are by curve and step."""

    curve: Ints  #: per customer
    level: Floats
    spread: Floats
    season: Floats  #: per customer
    hours: Floats
    steady: Floats
    sun: Floats  #: share of the PV's rating
    dark: Ints  #: the steps at which limits hold with no PV, which come first


def is_timed(problem: Problem) -> bool:
    """Whether customers differ in more than their size, so that one peak cannot stand for them all."""
    customers = problem.customers
    grows = customers.growth is not None and customers.growth.any()
    own_pf = customers.pf is not None and (customers.pf != problem.electrical.power_factor).any()
    return bool(len(customers.kva) and (problem.curves is not None or grows or own_pf))


def pack_cases(problem: Problem, customers: Rows, model: Row) -> tuple[Rows, Rows, Ints]:
    """The points, the cases, and those that a search watches. It fills in the customers and the model.

    The cases are in order: those checked without the sun and with it, those that only count in the losses,
    and last the four that stand for the losses in a search.
    """
    customers["watch"] = -1
    if not is_timed(problem):
        return rows(POINT, 0), rows(CASE, 0), np.zeros(0, np.int64)
    steps = _steps(problem)
    years, weights = loss_years(problem.economics)
    _grow(problem, customers, steps, years, weights)
    load_a = customers["load_a"][:, :PHASES].sum(axis=1)
    on_curve = np.bincount(steps.curve, load_a, len(steps.level)).astype(float)
    typical, typical_hours = typical_steps(steps.level, on_curve, steps.hours)
    points = rows(POINT, typical.size + steps.level.size)
    points["level"] = np.c_[steps.level, typical].ravel()
    points["spread"] = np.c_[steps.spread, np.zeros_like(typical)].ravel()
    customers["curve"] = steps.curve * (len(steps.hours) + LANES)

    sunny, counted = np.flatnonzero(steps.sun > 0), np.flatnonzero(steps.hours > 0)
    dark = _cases(steps, steps.dark, _DESIGN_YEAR, random=1.0)
    parts = [dark, _cases(steps, sunny, _SUNNY_SEASON, sun=steps.sun[sunny])]
    if problem.curves is not None and np.allclose(customers["grown"][:, : 1 + len(years)], 1, 0, 1e-12):
        dark["hours"] = steps.hours
    else:
        weights = weights if np.ptp(customers["grown"][:, 1 : 1 + len(years)], axis=1).any() else np.ones(1)
        parts += [
            _cases(steps, counted, 1 + k, hours=steps.hours[counted] * w) for k, w in enumerate(weights)
        ]
    last = len(steps.hours) + np.arange(LANES)
    parts.append(rows(CASE, LANES, step=last, year=_TYPICAL_YEAR, hours=typical_hours))

    watched = _watch(problem, customers, model, steps, sunny)
    _note_services(customers, model, steps, sunny)
    model["timed"], model["dark_cases"], model["checked_cases"] = True, len(dark), len(dark) + len(sunny)
    total_a = on_curve @ steps.level
    if (peak_a := total_a[steps.dark].max()) > 0:
        grown = np.average(customers["grown"][:, _TYPICAL_YEAR], weights=load_a)
        model["coincidence"] = peak_a / load_a.sum()
        model["loss_hours"] = steps.hours @ (total_a * grown / peak_a) ** 2
    return points, np.concatenate(parts, dtype=CASE), watched


def loss_years(economics: Economics) -> tuple[Floats, Floats]:
    """A few years with weights that add up to 1: Gauss's rule for the discounted years of the horizon."""
    years = np.arange(1.0, economics.years + 1)
    weights = np.log((1 + economics.energy_growth) / (1 + economics.discount_rate)) * years
    weights = np.exp(weights - weights.max())
    powers = np.vander(years / len(years), min(_LOSS_YEARS, len(years)), increasing=True)
    basis = np.linalg.qr(np.sqrt(weights)[:, None] * powers)[0]
    nodes, vectors = np.linalg.eigh(basis.T @ (years[:, None] * basis))
    return nodes.round(9), (vectors[0] ** 2).round(12)


def _steps(problem: Problem) -> _Steps:
    curves, electrical, count = problem.curves, problem.electrical, len(problem.customers.kva)
    if curves is None:
        economics = problem.economics
        level = np.array([[1.0, electrical.light_load, *economics.load_levels]])
        hours, sun = np.r_[0.0, 0.0, economics.level_hours], np.zeros(level.size)
        sun[1] = electrical.pv_output
        first = np.zeros(count, np.int64)
        return _Steps(first, level, level, np.ones(count), hours, level[0], sun, first[:1])
    given = np.full(count, -1) if problem.customers.curve is None else problem.customers.curve
    used, curve = np.unique(given, return_inverse=True)
    steady = np.ones(len(curves.hours))
    level = np.vstack([curves.level, steady])[used]
    spread = level if curves.spread is None else np.vstack([curves.spread, steady])[used]
    season = np.ones(count) if curves.season is None else np.r_[curves.season, 1.0][given]
    sun = electrical.pv_output * (steady if curves.sun is None else curves.sun)
    return _Steps(curve, level, spread, season, curves.hours, steady, sun, np.arange(len(steady)))


def _cases(steps: _Steps, chosen: Ints, year: int, **columns: Floats | float) -> Rows:
    return rows(CASE, len(chosen), step=chosen, year=year, steady=steps.steady[chosen], **columns)


def _grow(problem: Problem, customers: Rows, steps: _Steps, years: Floats, weights: Floats) -> None:
    """Each customer's demand in the years of the losses, and its hours a year at full load."""
    own, season = problem.customers, steps.season[:, None]
    growth = np.zeros(len(own.kva)) if own.growth is None else own.growth
    grown, spread = (
        season * (1 + rate[:, None]) ** (years - problem.economics.design_year)
        for rate in (growth, growth if own.sigma_growth is None else own.sigma_growth)
    )
    customers["grown"][:, _DESIGN_YEAR], customers["grown"][:, 1 : 1 + len(years)] = 1.0, grown
    customers["grown"][:, _TYPICAL_YEAR] = np.sqrt(grown**2 @ weights)
    customers["grown"][:, _SUNNY_SEASON] = np.minimum(steps.season, 1.0)
    customers["energy_hours"] = (steps.level @ steps.hours)[steps.curve] * (grown @ weights)
    customers["loss_hours"] = (steps.level**2 @ steps.hours)[steps.curve] * (grown**2 @ weights)
    customers["spread_hours"] = (steps.spread**2 @ steps.hours)[steps.curve] * (spread**2 @ weights)


def _note_services(customers: Rows, model: Row, steps: _Steps, sunny: Ints) -> None:
    """The greatest current of each service cable, which does not depend on the network."""
    load_a, margin_a = customers["load_a"].max(axis=1), model["risk_z"] * customers["sigma_a"].max(axis=1)
    level, spread = steps.level[:, steps.dark], steps.spread[:, steps.dark]
    customers["top_a"] = customers["duty_a"] = load_a * level.max(axis=1)[steps.curve]
    if len(random := np.flatnonzero(margin_a)):
        curve = steps.curve[random]
        at_risk = load_a[random, None] * level[curve] + margin_a[random, None] * spread[curve]
        customers["duty_a"][random] = at_risk.max(axis=1)
    makers = np.flatnonzero(customers["generates"])
    drawn = (
        steps.level[:, sunny][steps.curve[makers]]
        * (customers["cos_phi"] * customers["grown"][:, _SUNNY_SEASON])[makers, None]
    )
    for pv_a, own_a in zip(customers["pv_a"][makers].T, customers["load_a"][makers].T, strict=True):
        exported_a = (pv_a[:, None] * steps.sun[sunny] - own_a[:, None] * drawn).max(axis=1, initial=0)
        customers["duty_a"][makers] = np.maximum(customers["duty_a"][makers], exported_a)


def _watch(problem: Problem, customers: Rows, model: Row, steps: _Steps, sunny: Ints) -> Ints:
    """The cases among which a search finds each circuit's worst, four at a time and the dark ones first."""
    near = np.argsort(np.r_[problem.drops.node, -1][customers["first_drop"]], kind="stable")
    load_a, sigma_a = (customers[name][near, :PHASES].sum(axis=1) for name in ("load_a", "sigma_a"))
    dark, bright = binding_steps(
        steps.level, steps.spread, steps.curve[near], load_a, model["risk_z"] * sigma_a, steps.dark, steps.sun
    )
    bright = len(steps.dark) + np.searchsorted(sunny, bright)
    model["dark_groups"], model["one_peak"] = -(-len(dark) // LANES), len(dark) == 1 and len(bright) <= 1
    return np.concatenate([np.r_[part, part[-1:].repeat(-len(part) % LANES)] for part in (dark, bright)])
