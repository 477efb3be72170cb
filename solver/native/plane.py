"""Geometry for kernels, on points written as complex numbers."""

from math import sqrt

from solver.native.jit import kernel


@kernel
def squared(step: complex) -> float:
    return step.real * step.real + step.imag * step.imag


@kernel
def length(step: complex) -> float:
    return sqrt(squared(step))


@kernel
def cross(one: complex, other: complex) -> float:
    return one.real * other.imag - one.imag * other.real


@kernel
def scaled(step: complex, factor: float) -> complex:
    return complex(step.real * factor, step.imag * factor)


@kernel
def heading(step: complex) -> complex:
    return scaled(step, 1 / (length(step) + 1e-9))


@kernel
def foot(point: complex, start: complex, end: complex) -> complex:
    """The nearest point of the straight line between two others."""
    way, aside = end - start, point - start
    share = (way.real * aside.real + way.imag * aside.imag) / (squared(way) + 1e-12)
    return start + scaled(way, min(max(share, 0.0), 1.0))


@kernel
def meet(one: complex, two: complex, start: complex, end: complex) -> bool:
    """Whether two straight lines cross or touch."""
    return (
        cross(two - one, start - one) * cross(two - one, end - one) <= 0
        and cross(end - start, one - start) * cross(end - start, two - start) < 0
    )
