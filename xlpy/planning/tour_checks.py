"""What a planner would want to know about the tours that were found."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from xlpy.errors import Check
from xlpy.model.fuel import StagedModel
from xlpy.model.fuel.staged import SPEED_NOISE_KMH
from xlpy.model.network import Network
from xlpy.model.status import Status
from xlpy.model.tour import ETSPDT, PlannedTour
from xlpy.model.words import gap_text
from xlpy.planning.input_checks import leg_checks, leg_name

FLIPPING_MINUTES = 2.0


def tour_checks(
    network: Network, tours: Mapping[str, PlannedTour], interrupted: bool
) -> list[Check]:
    """Return the warnings about the tours."""
    driven = np.zeros_like(network.road)
    for tour in tours.values():
        for hop in tour.hops:
            driven[hop] = True
    checks = [*_unproven(network, tours, interrupted), *_outside_model(network, driven)]
    checks += _ferries(network, tours, driven)
    if ETSPDT in tours and tours[ETSPDT].objective == "ratio":
        message = (
            "Objective ratio lowers hours per km, so it rewards long, fast detours. For a tour to "
            "drive, choose fuel, time or cost."
        )
        checks.append(Check("ratio-detours", message, network.settings.cells.get("objective")))
    if isinstance(network.truck.fuel_model, StagedModel) and network.trip.distances != "estimated":
        checks += _near_threshold(network, network.truck.fuel_model, driven)
    return checks


def dispute_warning(subject: str, solver: str) -> Check:
    """Return the warning that a proof was contradicted. ``solver`` says how."""
    message = (
        f"The proof of {subject} failed its check, so it doesn't count. Solved by {solver}. The "
        "tours shown are valid and their figures are right, but better ones may exist. Please "
        "report this trip to xlpy's maintainers."
    )
    caveat = f"The solvers disagree on {subject}, so it isn't proven."
    return Check("solvers-disagree", message, caveat=caveat)


def _unproven(
    network: Network, tours: Mapping[str, PlannedTour], interrupted: bool
) -> Iterator[Check]:
    cause = "The solve was stopped" if interrupted else "The time limit came"
    mend = "Let it run" if interrupted else "Raise Time limit"
    for name, tour in tours.items():
        if tour.status is Status.DISPUTED:
            yield dispute_warning(name, tour.solver)
        elif tour.status is Status.HEURISTIC and network.settings.method != "paper":
            within = (
                "" if tour.gap is None else f" The best is at most {gap_text(tour.gap)} better."
            )
            message = (
                f"{name} isn't proven, and comes from a simple search, as PyVRP isn't installed "
                f"on this computer.{within}"
            )
            yield Check("simple-search", message)
        elif tour.status is Status.TIME_LIMIT and tour.gap is None:
            unknown = f"{name} was proven to serve as many stops as can be"
            unknown = unknown if tour.left_unserved else f"any bound on {name} was known"
            message = f"{cause} before {unknown}. {mend}."
            yield Check("time-limit", message, network.settings.cells.get("time_limit"))
        elif tour.status is Status.TIME_LIMIT and tour.gap is not None:
            message = (
                f"{cause} before {name} was proven. The best possible tour is at most "
                f"{gap_text(tour.gap)} better than this one. {mend} to narrow that."
            )
            yield Check("time-limit", message, network.settings.cells.get("time_limit"))


def _ferries(
    network: Network, tours: Mapping[str, PlannedTour], driven: NDArray[np.bool_]
) -> Iterator[Check]:
    def message(start: int, end: int) -> str:
        return (
            f"{leg_name(network, start, end)} goes {network.ferry_km[start, end]:,.1f} km by "
            "ferry, which burns no fuel here. Its fare and its sailing times aren't counted. To "
            "stay on the road, set Avoid to ferries and get distances again."
        )

    sailing = [n for n, tour in tours.items() if any(leg.ferry_km for leg in tour.driven_legs)]
    who = "Both tours take" if len(sailing) > 1 else f"{''.join(sailing)} takes"
    caveat = f"{who} a ferry, whose fare and sailing times aren't counted."
    legs = driven & (network.ferry_km > 0)
    for check in leg_checks("ferry", legs, network.trip.distance_source, message, network.ferry_km):
        yield replace(check, caveat=caveat)


def _outside_model(network: Network, driven: NDArray[np.bool_]) -> Iterator[Check]:
    speed, source = network.speed_kmh, network.trip.time_source
    least, most = network.truck.fuel_model.speed_range_kmh
    outside = (speed < least - SPEED_NOISE_KMH) | (speed > most + SPEED_NOISE_KMH)
    outside &= network.distance_km > 0
    span = f"the fuel model's {least:g} to {most:g} km/h"

    def message(start: int, end: int) -> str:
        at = f"at {speed[start, end]:,.1f} km/h" if speed[start, end] < np.inf else "in no time"
        return (
            f"{leg_name(network, start, end)} is driven {at}, outside {span}. The rate at "
            f"{np.clip(speed[start, end], least, most):g} km/h was used."
        )

    excess = np.maximum(least - speed, speed - most)
    yield from leg_checks("outside-fuel-model", outside & driven, source, message, excess)
    if len(unused := np.argwhere(outside & ~driven)):
        yield Check(
            "outside-fuel-model",
            f"Legs that no tour drives are outside {span}: {len(unused):,}, such as "
            f"{leg_name(network, *unused[0])}. They were rated at the nearer of those speeds.",
            source.cell(*unused[0]) if source else None,
        )


def _near_threshold(
    network: Network, model: StagedModel, driven: NDArray[np.bool_]
) -> Iterator[Check]:
    threshold = model.threshold_kmh
    km = np.where(driven, network.distance_km - network.ferry_km, np.nan)
    minutes = 60 * np.abs(network.driving_h - network.ferry_h - km / threshold)
    can_flip = (km > 0) & (network.speed_cap_kmh >= threshold)

    def message(start: int, end: int) -> str:
        speed = network.speed_kmh[start, end]
        is_fast = model.stage(speed) == 2
        other = model.lines[0 if is_fast else 1]
        flipped_l = (other.intercept + other.slope * threshold) / 1000 * km[start, end]
        now_l = network.fuel_l_per_km[start, end] * km[start, end]
        change = "2 minutes" if minutes[start, end] > 1 else "A minute"
        return (
            f"{leg_name(network, start, end)} is close to the {threshold:g} km/h at which the fuel "
            f"rate jumps. {change} {'more' if is_fast else 'less'} would put it in stage "
            f"{1 if is_fast else 2}: {flipped_l:,.1f} L instead of {now_l:,.1f} L."
        )

    return leg_checks(
        "near-stage-change",
        can_flip & (minutes < FLIPPING_MINUTES),
        network.trip.time_source,
        message,
        km,
    )
