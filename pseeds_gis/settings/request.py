"""What an applicant asks for."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Request:
    """One new customer. What is None follows from the settings, as it does for a customer in a layer."""

    #: Longitude and latitude, or x and y in the network's own coordinates. Text is as it was typed.
    at: str | tuple[float, float]
    kva: float  #: its peak demand after diversity
    phases: int | None = None
    name: str = ""  #: becomes its `cust_id`
    dwellings: int = 1
    pv_kw: float | None = None
    motor_kw: float | None = None
    pf: float | None = None
    curve: str = ""
