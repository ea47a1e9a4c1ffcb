"""The answer in words, for the sheets and the terminal."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from xlpy.errors import Check
from xlpy.model.network import Network
from xlpy.model.objectives import OBJECTIVES
from xlpy.model.plan import Plan
from xlpy.model.route import Route, Totals
from xlpy.model.sensitivity import ModelVerdict
from xlpy.model.status import Status
from xlpy.model.tour import ETSPDT, TTSPD, PlannedTour
from xlpy.model.words import counted, gap_text, listing
from xlpy.report import fleet, itinerary

# A row can't be taller than about this much wrapped text.
_LONGEST_ORDER = 1500
_MOST_CAVEATS, _MOST_NAMED = 6, 20
_GRAVEST = ("unserved", "no-capacity", "depot-load")
_MODELS = {
    "paper": "the paper's curve",
    "regression": "the full regression",
    "emep": "the European reference curve (emep)",
    "table": "your own fuel table",
}


def tour_name(tour: PlannedTour) -> str:
    """Return ``shortest tour``, or a name that claims less where nothing is proven."""
    if _is_by_rule(tour):
        return f"next-path tour by {tour.objective}"
    found = "" if tour.status is Status.OPTIMAL else " found"
    return f"{OBJECTIVES[tour.objective].best} tour{found}"


def proof(tour: PlannedTour) -> str:
    """Return how sure it is that no tour is better."""
    if tour.status is Status.OPTIMAL:
        return "Proven optimal"
    if tour.status is Status.DISPUTED:
        return "Not proven: the solvers disagree"
    if tour.gap is not None:
        return f"Best found, proven gap {gap_text(tour.gap)}"
    if _is_by_rule(tour):
        return "Next-path rule, no proof"
    is_plain = len(tour.routes) == 1 and tour.routes[0].load is None
    return "Best found, no proof" if is_plain else "Best found, no bound known"


def _is_by_rule(tour: PlannedTour) -> bool:
    """Return whether the paper's rule made a tour. A fleet's search may be a heuristic too."""
    return tour.status is Status.HEURISTIC and tour.next_path is not None


def tour_text(network: Network, tour: PlannedTour) -> str:
    """Return a tour's trucks, totals and cost, and how good it provably is."""
    text = f"{_size(network, tour)}{_cost(network, tour)}"
    if not network.is_fleet and (fullness := fleet.fullness_text(network, tour.routes[0])):
        text += f", at most {fullness} on board"
    if tour.gap is None and network.is_fleet and tour.status is not Status.DISPUTED:
        return f"{text}. Best found. No bound is known, so a better tour may exist."
    return f"{text}. {proof(tour)}."


def tour_lines(plan: Plan) -> list[str]:
    """Return each tour's ``tour_text`` after its name, in a trip with a fleet or loads."""
    if not (plan.network.is_fleet or plan.network.has_loads):
        return []
    return [f"{name}: {tour_text(plan.network, tour)}" for name, tour in plan.tours.items()]


def gap_lines(plan: Plan) -> list[str]:
    """Return a line for each tour that the search left with a gap."""
    return [
        f"{name} isn't proven the best: a better tour could save up to {gap_text(tour.gap)}."
        for name, tour in plan.tours.items()
        if tour.status is Status.TIME_LIMIT and tour.gap is not None
    ]


def _size(network: Network, tour: PlannedTour) -> str:
    return f"{fleet.trucks_text(network, tour)}, " * network.is_fleet + totals(tour)


def _cost(network: Network, tour: PlannedTour) -> str:
    return f", cost {tour.cost:,.2f}" if network.has_prices and tour.cost is not None else ""


def _are_alike(plan: Plan) -> bool:
    """Return whether all tours have the same kinds of truck drive the same orders."""
    driven = (sorted((r.kind, r.order) for r in tour.routes) for tour in plan.tours.values())
    return len({*map(tuple, driven)}) == 1


def figures(route: Totals) -> list[str]:
    """Return a tour's km, hours and litres, as far as they are known."""
    known = {"distance": route.distance_km, "time": route.duration_h, "fuel": route.fuel_l}
    texts = {name: OBJECTIVES[name].text(f) for name, f in known.items() if f is not None}
    if route.time_h is not None and texts["time"] != OBJECTIVES["time"].text(route.time_h):
        texts["time"] += " in all"
    return [*texts.values()]


def totals(route: Totals) -> str:
    """Return ``2,548.4 km, 47.97 h, 974.2 L``."""
    return ", ".join(figures(route))


def order_text(stops: Sequence[str], longest: int = _LONGEST_ORDER) -> str:
    """Return the stops as driven, cut short with an ellipsis if there are very many."""
    text = " → ".join(stops)
    return text if len(text) <= longest else text[:longest].rpartition(" → ")[0] + " → …"


def trip_text(network: Network, driven: Sequence[str] = ()) -> str:
    """Return how many stops there are, and where the tours, or the stops driven, start and end."""
    is_known = driven and not network.is_fleet
    first, last = (driven[0], driven[-1]) if is_known else ("whichever stop is best",) * 2
    names = network.trip.names
    end = last if network.truck.end is None else names[network.truck.end]
    shape = "and back" if network.is_loop else f"to {end}"
    left_out = f" ({len(network.left_out)} left out)" if network.left_out else ""
    start = first if network.truck.starts_anywhere else names[network.truck.start]
    ends = fleet.ends_text(network) or f"from {start} {shape}"
    return f"{len(names):,} stops{left_out}, {ends}."


def caveats(checks: Iterable[Check]) -> str:
    """Return what must be read along with the answer, such as a stop left out. Often nothing."""
    ordered = sorted(checks, key=lambda c: (c.code not in _GRAVEST, not c.leads))
    said = list(dict.fromkeys(check.caveat for check in ordered if check.caveat))
    if len(said) > _MOST_CAVEATS:
        said[_MOST_CAVEATS - 1 :] = [f"And {len(said) - _MOST_CAVEATS + 1:,} more such warnings."]
    return f"Take care: {' '.join(said)}" if said else ""


def cautions(plan: Plan, names: Sequence[str] = (TTSPD, ETSPDT)) -> list[str]:
    """Return a line for each stop that these tours leave unserved, and one with the caveats."""
    rest = caveats(check for check in plan.checks if check.code != "unserved")
    return [*unserved_lines(plan, names), *filter(None, [rest])]


def unserved_lines(plan: Plan, names: Sequence[str]) -> list[str]:
    """Return a line for each stop that these tours leave unserved, or for the first few."""
    tours = {name: tour for name, tour in plan.tours.items() if name in names}
    left: dict[tuple[str, str], list[str]] = {}
    for name, tour in tours.items():
        for unserved in tour.left_unserved:
            left.setdefault(unserved, []).append(name)
    lines = [
        f"Not served{'' if len(by) == len(tours) else f' by {by[0]}'}: {stop}. {reason}"
        for (stop, reason), by in left.items()
    ]
    if len(lines) > _MOST_CAVEATS:
        rest = list(dict.fromkeys(stop for stop, _ in [*left][_MOST_CAVEATS - 1 :]))
        named = ", ".join(rest[:_MOST_NAMED]) + ", …" * (len(rest) > _MOST_NAMED)
        lines[_MOST_CAVEATS - 1 :] = [
            f"Nor {len(rest):,} more: {named}. The tour's sheet says why."
        ]
    return lines


def clock_text(network: Network, tour: PlannedTour) -> str:
    """Return a tour's times, its margins and what its windows cost. With no clock, nothing."""
    said = [itinerary.fleet_summary(network, tour.routes)]
    if tour.without_windows:
        objective = OBJECTIVES[tour.objective]
        free, bound = (totals.total(tour.objective) for totals in (tour.without_windows, tour))
        if objective.text(free) == objective.text(bound) or bound < free:
            said.append(f"The windows add nothing to its {tour.objective}.")
        else:
            share = f" ({100 * (bound - free) / free:,.1f} %)" if free else ""
            said.append(
                f"The windows add {objective.text(bound - free)}{share}: without them, the best "
                f"tour found {objective.verb} {objective.text(free)}."
            )
    return " ".join(filter(None, said))


def clock_lines(plan: Plan) -> list[str]:
    """Return each tour's ``clock_text`` after its name, or one for both where they are alike."""
    texts = {name: clock_text(plan.network, tour) for name, tour in plan.tours.items()}
    if _are_alike(plan):
        return [*filter(None, [texts[TTSPD]])]
    return [f"{name}: {text}" for name, text in texts.items() if text]


def headline(plan: Plan) -> str:
    """Return the answer in one sentence."""
    network, first, second = plan.network, plan.tours[TTSPD], plan.tours.get(ETSPDT)
    if second is None:
        is_taken = network.has_clock or network.is_fleet
        size = f"takes {_size(network, first)}" if is_taken else f"is {totals(first)} long"
        return f"The {tour_name(first)} (TTSPD) {size}."
    if _are_alike(plan):
        return (
            f"The {tour_name(first)} (TTSPD) is also the {tour_name(second)} (ETSPDT): "
            f"{_size(network, first)}."
        )
    objective = OBJECTIVES[second.objective]
    old, new = (tour.total(second.objective) for tour in (first, second))
    is_same = objective.text(new) == objective.text(old)
    change = "the same as" if is_same else f"{_change(old, new)} than"
    uses = f"uses {fleet.trucks_text(network, second)} and " * network.is_fleet
    sentence = (
        f"The {tour_name(second)} (ETSPDT) {uses}{objective.verb} {objective.text(new)}, {change} "
        f"the {tour_name(first)} (TTSPD)"
    )
    if _dissent(plan):
        sentence += ", but the fuel models disagree"
        sentence += "" if second.objective == "fuel" else " on which burns less"
    return sentence + "."


def explanation(plan: Plan) -> str:
    """Return what follows the headline: the price of the saving, and which models doubt it."""
    if ETSPDT not in plan.tours:
        lacking = "distances" if plan.network.has_time else "travel times"
        return f"Without {lacking} there are no fuel figures, and no second tour to compare."
    if _are_alike(plan):
        if plan.network.trip.distances == "estimated" and not plan.network.fuel_follows_load:
            return "Estimates have one speed for every road, so they can't show a saving in fuel."
        return "One tour serves both aims, so there is nothing to weigh up."
    changes = gains_and_losses(plan.network, plan.tours[TTSPD].routes, plan.tours[ETSPDT].routes)
    return " ".join(filter(None, (changes, _doubts(plan))))


def _change(old: float, new: float) -> str:
    """Return ``38.9 % less``."""
    direction = "less" if new < old else "more"
    if not 0 < old < math.inf:
        return direction
    percent = 100 * abs(new - old) / old
    return f"{percent:,.1f} % {direction}" if percent >= 0.05 else f"slightly {direction}"


def gains_and_losses(network: Network, before: Sequence[Route], after: Sequence[Route]) -> str:
    """Return what one tour's routes save and add beside another's, as in ``It saves 3.0 L.``"""
    changes: dict[str, list[str]] = {"saves": [], "adds": []}
    for measure in ("fuel", "distance", "time", *(["cost"] if network.has_prices else [])):
        old, new = (Totals.sum_of(routes).total(measure) for routes in (before, after))
        objective = OBJECTIVES[measure]
        if math.isfinite(new - old) and round(new - old, objective.decimals):
            amount = objective.text(abs(new - old)) + ("" if objective.unit else f" in {measure}")
            changes["saves" if new < old else "adds"].append(amount)
    if more := len(after) - len(before):
        changes["adds" if more > 0 else "saves"].append(counted(abs(more), "truck"))
    parts = [f"{verb} {listing(amounts)}" for verb, amounts in changes.items() if amounts]
    same = "Only the routes differ." if network.is_fleet else "Only the order of the stops differs."
    return f"It {', and '.join(parts)}." if parts else same


def _dissent(plan: Plan) -> list[ModelVerdict]:
    """Return the fuel models that favour the other tour, and can see what the chosen one sees."""
    dissent = plan.sensitivity.dissent if plan.sensitivity else []
    return [v for v in dissent if v.model.by_load or not plan.network.fuel_follows_load]


def _doubts(plan: Plan) -> str | None:
    if not (dissent := _dissent(plan)):
        return None
    verdicts = [f"{_change(v.ttspd_l, v.etspdt_l)} by {_MODELS[v.model.name]}" for v in dissent]
    has_own = bool(plan.network.settings.fuel_table)
    advice = "" if has_own else " Try your own truck's figures before you choose."
    return f"Yet it burns {listing(verdicts)}.{advice}"
