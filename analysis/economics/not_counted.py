"""What the totals of a run leave out, because the scenario gives no figure for it.

A price, a factor or an upkeep that is written as 0 is known, and so is counted.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any, TypedDict

import numpy as np

from ...sim.log import Role
from ...sim.run import Run
from ...sim.series import combine
from ...sim.vocabulary import UPKEEP
from ...sim.words import amount, listed
from ..figures.consumption import ELECTRICITY, Consumption, delivered_kwh
from ..figures.emissions import POLLUTANTS, has_co2
from .headlines import CO2, YEARLY_COST, figure
from .investments import Investment
from .terms import named, size_of

NOTICED_STORED_SHARE = 0.005
"""Heat from a first fill is listed when it is more than this share of the heat delivered."""
MOST_NAMES = 3
UNKNOWN = "unknown"

OF_COST = ("fuel", "electricity", "maintenance", "capital", "stored_heat")
OF_CO2 = ("co2", "electricity_co2")

_WORDS = {
    "fuel": "the fuel of {}",
    "electricity": "the cost of electricity",
    "maintenance": "maintenance of {}",
    "capital": "capital for {}",
    "stored_heat": "heat that was in {} at the start",
    "co2": "CO2 of {}",
    "electricity_co2": "CO2 of electricity",
}
_PARTS = {
    **{f"cost.{item}": (item,) for item in ("fuel", "electricity")},
    **dict.fromkeys(("cost.operating", "cost.total", YEARLY_COST), ("fuel", "electricity")),
    **{f"emissions_kg.{item}": (item,) for item in ("co2", *POLLUTANTS)},
    CO2: OF_CO2,
}
_POLLUTANT_WORDS = {"co": "CO", "nox": "NOx", "dust": "dust"}


class Omission(TypedDict):
    """One item that a total leaves out, the agent that it belongs to, and how to count it."""

    item: str
    agent: str
    remedy: str


def omissions(used: Consumption) -> list[Omission]:
    """The summary's ``not_counted``."""
    finders = (_fuels, _electricity, _upkeep_and_capital, _stored_heat, _pollutants)
    found = dict.fromkeys(one for finder in finders for one in finder(used))
    order = [*OF_COST, *OF_CO2, *POLLUTANTS]
    return [
        Omission(item=item, agent=agent, remedy=remedy)
        for item, agent, remedy in sorted(found, key=lambda one: order.index(one[0]))
    ]


def only(left_out: Iterable[Omission], items: Collection[str]) -> list[Omission]:
    return [one for one in left_out if one["item"] in items]


def merged(lists: Iterable[Iterable[Omission]]) -> list[Omission]:
    """What any of several runs leaves out, each once. Of a tank's amounts, the last is kept."""
    every = (one for found in lists for one in found)
    alike = {
        (one["item"], one["agent"], "" if one["item"] == "stored_heat" else one["remedy"]): one
        for one in every
    }
    return list(alike.values())


def in_words(left_out: Iterable[Omission]) -> str:
    """The items as a list in a sentence."""
    agents: dict[str, dict[str, None]] = {}
    for one in left_out:
        agents.setdefault(one["item"], {})[one["agent"]] = None
    parts = [
        words.format(_listed(agents[item])) for item, words in _WORDS.items() if item in agents
    ]
    alike: dict[str, list[str]] = {}
    for item in (item for item in POLLUTANTS if item in agents):
        alike.setdefault(_listed(agents[item]), []).append(_POLLUTANT_WORDS[item])
    return "; ".join(parts + [f"{_listed(words)} of {whose}" for whose, words in alike.items()])


def line(left_out: Iterable[Omission]) -> str:
    """The line that stands beside the figures. It is empty if everything is counted."""
    words = in_words(left_out)
    return f"Not counted: {words}." if words else ""


def line_of_cases(cases: Mapping[str, Iterable[Omission]]) -> str:
    """The same for several plants: what all of them leave out, and then what only some do."""
    whose: dict[tuple[str, str], tuple[Omission, dict[str, None]]] = {}
    for name, left_out in cases.items():
        for one in left_out:
            whose.setdefault(_subject(one), (one, {}))[1][name] = None
    groups: dict[tuple[str, ...], list[Omission]] = {}
    for one, names in whose.values():
        groups.setdefault(tuple(names), []).append(one)
    said = [line(groups.pop(tuple(cases), []))]
    said += [f"Not counted in {_listed(names)}: {in_words(g)}." for names, g in groups.items()]
    return " ".join(filter(None, said))


def unlike(
    cases: Iterable[Iterable[Omission]], they: str = "The cases", what: str = "the order"
) -> str:
    """A sentence for a ranking, if a cost is missing from some cases and not from all."""
    lists = [{_subject(one) for one in left_out} for left_out in cases] or [set()]
    items = {item for item, _ in set.union(*lists) - set.intersection(*lists)}
    differing = [item for item in OF_COST if item in items]
    if not differing:
        return ""
    words = _listed([item.replace("_", " ") for item in differing], most=len(OF_COST))
    return f"{they} leave out different things ({words}), which may change {what}."


def remedies(left_out: Iterable[Omission]) -> list[str]:
    """A sentence for each remedy, with all that it would count."""
    alike: dict[str, list[Omission]] = {}
    for one in left_out:
        alike.setdefault(one["remedy"], []).append(one)
    return [f"For {in_words(some)}: {remedy}." for remedy, some in alike.items()]


def is_unknown(path: str, value: float | None, left_out: Iterable[Omission]) -> bool:
    """Whether a figure of the summary is 0 only because nothing of it is counted."""
    return value == 0 and bool(only(left_out, _PARTS.get(path, ())))


def known(summary: Mapping[str, Any], path: str) -> float | None:
    """A figure of a summary, or None if it is unknown."""
    value = figure(summary, path)
    return None if is_unknown(path, value, summary["not_counted"]) else value


def _subject(one: Omission) -> tuple[str, str]:
    """Its item and agent. Electricity is one bill, whoever draws it."""
    return one["item"], one["agent"] if "{}" in _WORDS.get(one["item"], "{}") else ""


def _listed(names: Iterable[str], most: int = MOST_NAMES) -> str:
    names = list(names)
    if len(names) > most + 1:
        names[most:] = [f"{len(names) - most:,} more"]
    return listed(names)


_Found = Iterator[tuple[str, str, str]]


def _fuels(used: Consumption) -> _Found:
    for use in used.burns:
        if use.kwh and use.source:
            if not _priced(used, use.fuel):
                yield "fuel", use.source, f"give [fuels.{use.fuel}] a price, such as price_per_kwh"
            if not has_co2(used, use.fuel):
                yield "co2", use.source, f"give [fuels.{use.fuel}] a preset or co2_kg_per_kwh"


def _electricity(used: Consumption) -> _Found:
    run, table = used.run, f"[fuels.{ELECTRICITY}]"
    priced, has_factor = _priced(used, ELECTRICITY), has_co2(used, ELECTRICITY)
    for name in run.having("electricity_kw") if not (priced and has_factor) else ():
        if run.total(name, "electricity_kw"):
            if not priced:
                yield "electricity", name, f"give {table} a price, such as price_per_kwh"
            if not has_factor:
                yield "electricity_co2", name, f"give {table} a preset or co2_kg_per_kwh"


def _priced(used: Consumption, fuel: str) -> bool:
    """Tariffs alone are a price only if they cover every hour in which the fuel is used."""
    if fuel not in used.fuels:
        return False
    return used.fuels[fuel].get("priced", False) or not any(
        combine(lambda kw, price: (kw != 0) & (price == 0), use.kw, use.price_per_kwh).values.any()
        for use in used.uses
        if use.fuel == fuel and use.at_market
    )


def _upkeep_and_capital(used: Consumption) -> _Found:
    run = used.run
    equipment = [*run.sources(), *run.panels(), *run.stores(), *run.networks()]
    bought, kept_up = set(), set()
    for name, part in named(Investment, run.scenario, "investments").items():
        if size_of(part.size, run.scenario) != 0:
            covered = _covered(run, name, part, equipment)
            bought.update(covered)
            stated = any(_is_zero(run, f"investments.{name}.{key}") for key in UPKEEP.values())
            if part.maintenance_per_year or part.maintenance_share or stated:
                kept_up.update(covered)
    for name, facts in (run.sources() | run.panels()).items():
        fuels = [used.fuels[fuel] for fuel in facts.get("fuels", ())]
        if not (
            name in kept_up
            or any(facts.get("upkeep", {}).values())
            or any(key in UPKEEP.values() for key in facts.get("stated_zeros", ()))
            or any(fuel.get("maintenance_per_kwh") for fuel in fuels)
        ):
            yield "maintenance", name, "give it maintenance_per_year, which may be 0"
    for name in equipment:
        if name not in bought:
            yield "capital", name, f"give [investments.{name}] a cost, which is 0 if it is kept"


def _covered(run: Run, name: str, part: Investment, equipment: list[str]) -> list[str]:
    """What an investment buys: the agent that its size or its name points to, or else any."""
    if isinstance(part.size, str):
        within = part.size.partition(".")[2]
        return [one for one in equipment if within.startswith(f"{one}.") or one == name]
    return [name] if name in run.agents else equipment


def _is_zero(run: Run, path: str) -> bool:
    return path in run.scenario.get("stated_zeros", ())


def _stored_heat(used: Consumption) -> _Found:
    run = used.run
    drawn = {name: -run.levels(name, level).change() for name, level in run.in_role(Role.STORED)}
    for name in run.having("output_kw"):
        # Water that only cools in a boiler serves nobody.
        drawn[name] = max(run.total(name, "heat_kw") - run.total(name, "output_kw"), 0.0)
    if sum(drawn.values()) <= NOTICED_STORED_SHARE * sum(delivered_kwh(run).values()):
        return
    price = _heat_price(used)
    for name, kwh in drawn.items():
        if kwh > 0:
            worth = f", worth about {amount(kwh * price)}" if price > 0 else ""
            remedy = "start it as full as it ends, or simulate a longer period"
            yield "stored_heat", name, f"it ends with {amount(kwh)} kWh less{worth}; {remedy}"


def _heat_price(used: Consumption) -> float:
    """What fuel and electricity cost for each kWh of heat, or would have if none was made."""
    run = used.run
    if produced_kwh := run.plant_total("heat_kw"):
        return sum(use.cost() for use in used.uses) / produced_kwh
    prices = [
        float(np.average(price.values, weights=price.hours)) / efficiency
        for facts in run.units().values()
        for fuel, efficiency in zip(facts["fuels"], facts.get("efficiencies", ()), strict=False)
        for price in [used.price(fuel)]
    ]
    return min(prices, default=0.0)


def _pollutants(used: Consumption) -> _Found:
    for use in used.burns:
        if use.kwh and use.source and use.fuel != ELECTRICITY:
            table: dict[str, Any] = used.burners[use.source].get("emissions") or {}
            for name in POLLUTANTS:
                if all(table.get(key, {}).get(name) is None for key in ("g_per_kwh", "mg_per_nm3")):
                    yield name, use.source, "give it a preset, or emissions.g_per_kwh"
