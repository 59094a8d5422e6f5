"""The schema of the log: the facts, quantities and events that analysis may rely on.

An agent has a capability if it states the capability's required facts and logs its quantities.
Its ``kind`` is only a word to show. docs/runs.md lists the events and quantities.
"""

from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict

ELECTRICITY = "electricity"
"""The name of the fuel whose market prices all electricity."""
PHASES = ("off", "starting", "running", "stopping", "down")
"""A unit's phases. Its fact ``phases`` has its own words for them, in this order."""
RUNNING = PHASES.index("running")
SWITCHES, OUTAGES = ("start", "stop"), ("failure", "maintenance")
"""Events of a unit. ``back`` ends an outage, and has it as its cause."""
HOLDS = ("out_of_range", "cut_off", "dear")
"""Events of a unit that its envelope, the cold or its price keeps off, until ``back``."""
MEAN_LOAD = {"mean_load": 1, "mean_load_over": -1}
"""Events of a unit that begin and end a time in which it gives the mean of cycling."""
WATER_EVENTS = ("called", "cooled", "limit")
"""Events of a unit whose water serves without a start, is used up, or can take no more."""
OWN_NUMBER = "own_"
"""What the quantities begin with that a user's controller logs. They are NaN until first given."""
CODES = ("phase", "backup_cause", "fuel_no")
"""Quantities that are logged as a place in a list of words."""


class Facts(TypedDict):
    """The facts of any agent. ``upkeep`` has the keys of `UPKEEP`, and a missing one is 0."""

    kind: str
    quantities: dict[str, str]
    upkeep: NotRequired[dict[str, float]]
    stated_zeros: NotRequired[list[str]]


class Placed(Facts):
    """The facts of an agent on a circuit."""

    circuit: str


class Source(Placed):
    """An agent that produces heat. If it has ``fuels``, its ``fuel_kw`` is priced."""

    renewable: NotRequired[bool]
    emissions: NotRequired[dict[str, Any]]
    upstream_co2_kg_per_kwh: NotRequired[float]


class Unit(Source):
    """A source that a controller starts and stops. ``fuels`` is empty if it burns nothing."""

    phases: list[str]
    max_kw: float
    min_kw: float
    fuels: list[str]
    efficiencies: NotRequired[list[float]]
    renewable_ambient: NotRequired[bool]
    """Only a heat pump states it."""
    price_led: NotRequired[bool]


class Collector(Source):
    """A field of solar collectors. One of its phases is ``stagnating``."""

    phases: list[str]
    area_m2: float


class Store(Placed):
    """A store of heat. ``sensors`` gives the height of each temperature that it logs."""

    capacity_kwh: float
    sensors: NotRequired[dict[str, float]]


class Consumer(Placed):
    """An agent that demands heat. Only buildings have a ``count``."""

    count: NotRequired[int]
    hot_water: NotRequired[bool]


class Link(Placed):
    """A pipe or exchanger that brings heat from the circuit ``source``."""

    source: str


class Network(Placed):
    """The pipes from a circuit to its consumers."""

    length_m: NotRequired[float]


class Circuit(Facts):
    """A place where supply meets demand."""


class Controller(Placed):
    """The dispatcher of a circuit. ``boilers`` names its units of every kind, the lead first."""

    boilers: list[str]
    base: NotRequired[list[str]]
    """Those that work together as the lead. The others are backups."""
    backup_causes: list[str]
    reserve_fill: float
    charges_tank: NotRequired[bool]
    weighs_prices: NotRequired[bool | None]
    """Whether prices decide which units run. None if that is not known."""


class Market(Facts):
    """The seller of a fuel. It also states the fuel's factors, and any of `FUEL_SETTINGS`."""

    fuel: str
    renewable: bool
    priced: NotRequired[bool]


class FuelStock(Facts):
    """A stock of fuel, such as a silo, for the units named in ``boilers``."""

    boilers: list[str]
    fuels: list[str]
    charge_per_kwh: dict[str, float]


class Grid(Facts):
    """The connection for electricity. It may also log ``co2_kg_per_kwh`` and a peak's cost."""

    buy_fee_per_kwh: float
    sell_fee_per_kwh: float
    feed_in_per_kwh: float | None


class Panels(Facts):
    """Solar panels that make electricity."""

    peak_kw: float


class Weather(Facts):
    """The weather, and the ``source`` of its data."""

    source: str


QUANTITIES: dict[type[Facts], set[str]] = {
    Source: {"heat_kw"},
    Unit: {"heat_kw", "fuel_kw", "phase"},
    Collector: {"heat_kw", "incident_kw", "phase"},
    Store: {"charge_kw", "discharge_kw", "fill"},
    Consumer: {"demand_kw", "delivered_kw", "unmet_kw"},
    Link: {"sent_kw", "passed_kw", "loss_kw"},
    Network: {"sent_kw", "loss_kw"},
    Circuit: {"dumped_kw"},
    Controller: {"backup_cause"},
    Market: {"price_per_kwh"},
    FuelStock: {"stock_kwh", "stock_kg", "stock_value", "price_per_kwh"},
    Grid: {"bought_kw", "sold_kw", "other_kw", "buy_price_per_kwh", "sell_price_per_kwh"},
    Panels: {"electricity_kw"},
    Weather: {"temperature_c"},
}
"""What each capability logs at least."""
RULED_OUT_BY: dict[type[Facts], str] = {Network: "source", Circuit: "circuit", Panels: "circuit"}
"""A fact that the capability never has."""

UPKEEP = {f"per_{unit}": f"maintenance_per_{unit}" for unit in ("year", "kwh", "start")}
UPKEEP["share_of_fuel"] = "maintenance_share"
"""Each key of ``upkeep``, and the scenario's key for it."""
OFTEN_UNKNOWN = ("co2_kg_per_kwh", "upstream_co2_kg_per_kwh", *UPKEEP.values())
"""Keys whose 0 means "not given", unless the fact ``stated_zeros`` names them."""
FUEL_SETTINGS = ("escalation", "price_change", "moisture", "ash_share", "ash_cost_per_kg")
FUEL_SETTINGS += ("flue_gas_nm3_per_kwh", "exergy_factor", "composition")

_FIRE_WORDS = {"igniting": "starting", "burning": "running", "burning_out": "stopping"}
_PRICE_KEYS = ("price_per_", "price_file")
_RULES = ("priority", "hysteresis", "thresholds", "charge_state")
_WEIGHED_PRICES: dict[str, bool] = {kind: kind not in _RULES for kind in (*_RULES, "predictive")}
_NOT_EQUIPMENT = ("agents", "fuels", "investments", "incentives")


def has(facts: Mapping[str, Any], capability: type[Facts]) -> bool:
    """Whether an agent with these facts has a capability."""
    return (
        facts["quantities"].keys() >= QUANTITIES[capability]
        and facts.keys() >= capability.__required_keys__
        and RULED_OUT_BY.get(capability) not in facts
    )


def phases_of(facts: Mapping[str, Any]) -> list[str]:
    """An agent's phases in the words of `PHASES`, as far as they have such a meaning."""
    own = PHASES if has(facts, Unit) else facts.get("phases", ())
    return [_FIRE_WORDS.get(word) or word for word in own]


def code_words(facts: Mapping[str, Any], quantity: str) -> list[str]:
    """The words for a code, from the fact named as its plural. Empty for a plain number."""
    words = facts.get(f"{quantity.removesuffix('_no')}s")
    return words if isinstance(words, list) else []


def complete_facts(scenario: dict[str, Any]) -> None:
    """Add the facts that an agent did not state, from the scenario's table of its name.

    Older run folders lack them. Only here are facts taken from tables and kinds.
    """
    scenario.setdefault("origin", "simulated")
    tables = {"controller": scenario.get("controller", {})}
    zeros: dict[tuple[bool, str], list[str]] = {}
    for path in scenario.get("stated_zeros", ()):
        section, _, rest = path.partition(".")
        name, _, key = rest.rpartition(".")
        if section != "investments":
            zeros.setdefault((section == "fuels", name), []).append(key)
    for section, named in scenario.items():
        if section not in _NOT_EQUIPMENT and isinstance(named, dict):
            tables |= {name: table for name, table in named.items() if isinstance(table, dict)}
    for name, facts in scenario["agents"].items():
        table, keys = tables.get(name, {}), ("upstream_co2_kg_per_kwh",)
        if upkeep := {key: table[setting] for key, setting in UPKEEP.items() if table.get(setting)}:
            facts.setdefault("upkeep", upkeep)
        if facts["kind"] == "hot_water":
            facts.setdefault("hot_water", True)
        elif has(facts, Controller):
            facts.setdefault("base", facts["boilers"][:1])
            facts.setdefault("charges_tank", table.get("kind") != "priority")
            facts.setdefault("weighs_prices", _WEIGHED_PRICES.get(table.get("kind", "")))
        elif has(facts, Market):
            table, keys = scenario.get("fuels", {}).get(facts["fuel"], {}), FUEL_SETTINGS
            facts.setdefault("priced", any(key.startswith(_PRICE_KEYS) for key in table))
        if stated := zeros.get((True, facts["fuel"]) if has(facts, Market) else (False, name)):
            facts.setdefault("stated_zeros", stated)
        facts |= {key: table[key] for key in keys if key in table and key not in facts}
