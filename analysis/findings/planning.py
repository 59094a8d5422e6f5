"""The planning checks of a heat network and of a large wood plant, on a run of a year or more."""

from collections.abc import Iterator

from ...sim.run import Run
from ...sim.series import Floats, add
from ...sim.words import amount
from .finding import Check, Finding, base_of, days_of, either, energy
from .units import on_renewable_fuel

YEAR_DAYS = 360
LEAST_M, LEAST_KW = 200.0, 100.0
"""A shorter trench is a connection and no network, and a smaller plant is that of a house."""
GUIDE_KWH_PER_M, LEAST_KWH_PER_M = 1500.0, 1000.0
"""The published guide value for a year, and the limit, which leaves a margin below it."""
MOST_LOSS = 0.1
LEAST_FULL_LOAD_H = {True: 2000.0, False: 1200.0}
"""A year's full-load hours of the wood boilers: with a backup for the peaks, and with none."""
MOST_OF_PEAK = {True: 0.7, False: 1.3}
"""Few hours count only if the wood boilers exceed this share of the highest hourly load."""
TANK_H, TANK_L_PER_KW = 2 / 3, 20.0
"""A tank is large enough if it meets either rule, for the wood boilers' whole output."""
SILO_DAYS = 3.0
LEAST_COVER = 0.5
"""The share of the highest daily load that should be left with the largest unit down."""


def _years(run: Run) -> float:
    """The run's length in years, or 0 if it is too short to plan on."""
    return days_of(run) / 365.25 if days_of(run) >= YEAR_DAYS else 0.0


def _fed(run: Run, circuit: str) -> set[str]:
    """A circuit, and all to which it passes heat."""
    found, links = {circuit}, run.links().values()
    while more := {one["circuit"] for one in links if one["source"] in found} - found:
        found |= more
    return found


def _networks(run: Run) -> dict[str, float]:
    """The trench length of each network to which the rules apply."""
    lengths = {name: facts.get("length_m", 0.0) for name, facts in run.networks().items()}
    return {name: m for name, m in lengths.items() if m >= LEAST_M and _years(run)}


def _taken_kwh(run: Run, network: str) -> float:
    """What a network's customers ask for."""
    circuits = _fed(run, run.agents[network]["circuit"])
    return sum(run.total(name, "demand_kw") for one in circuits for name in run.consumers(one))


def _has_network(run: Run, circuit: str) -> bool:
    return any(run.agents[name]["circuit"] in _fed(run, circuit) for name in _networks(run))


def _load_kw(run: Run, circuit: str, edges_s: Floats) -> float:
    """The highest mean between these edges of all that depends on a circuit, losses included."""
    circuits = _fed(run, circuit)
    flows = [run.steps(name, "demand_kw") for one in circuits for name in run.consumers(one)]
    flows += [run.steps(name, "loss_kw") for one in circuits for name in run.networks(one)]
    return float(add(flows, run.calendar.duration_s).means(edges_s).values.max())


def _wood_plants(run: Run) -> Iterator[tuple[str, list[str], float]]:
    """Each circuit with a large base on solid fuel: its units, largest first, and their kW."""
    for facts in run.controllers().values() if _years(run) else ():
        sizes = {n: run.agents[n]["max_kw"] for n in base_of(facts) if on_renewable_fuel(run, n)}
        if (kw := sum(sizes.values())) >= LEAST_KW:
            yield facts["circuit"], sorted(sizes, key=lambda name: -sizes[name]), kw


def low_heat_density(run: Run) -> Iterator[Finding]:
    for name, length_m in _networks(run).items():
        kwh = _taken_kwh(run, name) / _years(run)
        too_long_m = length_m - kwh / LEAST_KWH_PER_M
        if too_long_m > 0:
            text = (
                f"{name} carries {amount(kwh / length_m)} kWh a year for each metre of trench. "
                f"The guide value for a network that pays is {GUIDE_KWH_PER_M:,.0f}."
            )
            remedy = either("connect more buildings along it", "leave out its longest branches")
            yield Finding(name, too_long_m, text, remedy)


def network_loss(run: Run) -> Iterator[Finding]:
    for name in _networks(run):
        kwh = run.total(name, "loss_kw")
        share = kwh / ((kwh + _taken_kwh(run, name)) or 1.0)
        if round(share, 2) <= MOST_LOSS:
            yield Finding(name, kwh)
            continue
        text = (
            f"{name} lost {energy(kwh)}, {share:.0%} of the heat sent into it. "
            f"The target is {MOST_LOSS:.0%} at most."
        )
        remedy = either("choose better insulated pipes", "run it cooler", "connect more buildings")
        yield Finding(name, kwh, text, remedy)


def few_full_load_hours(run: Run) -> Iterator[Finding]:
    for circuit, wood, kw in _wood_plants(run):
        units = run.units(circuit)
        least_h = LEAST_FULL_LOAD_H[len(units) > len(wood)]
        hours = sum(run.total(name, "heat_kw") for name in wood) / kw / _years(run)
        if hours < least_h and _has_network(run, circuit):
            # Schools have few hours whatever the boiler, so it must also be large for its load.
            peak_kw = _load_kw(run, circuit, run.calendar.hour_edges())
            if not peak_kw or kw <= MOST_OF_PEAK[len(units) > len(wood)] * peak_kw:
                continue
            text = (
                f"{' and '.join(wood)} reached {amount(hours)} full-load hours a year, with "
                f"{kw / peak_kw:.0%} of the peak load. Usual are {least_h:,.0f} hours or more."
            )
            remedy = f"Choose a smaller {wood[0]}, and leave the peaks to a tank and a backup."
            yield Finding(wood[0], least_h - hours, text, remedy)


def small_tank(run: Run) -> Iterator[Finding]:
    for circuit, wood, kw in _wood_plants(run):
        tanks = run.stores(circuit)
        kwh = sum(facts["capacity_kwh"] for facts in tanks.values())
        litres = 1000 * sum(facts.get("volume_m3", 0.0) for facts in tanks.values())
        if 0 < kwh < TANK_H * kw and litres < TANK_L_PER_KW * kw:
            name = max(tanks, key=lambda name: tanks[name]["capacity_kwh"])
            text = (
                f"{' and '.join(tanks)} can take {amount(60 * kwh / kw)} min of the full output of "
                f"{' and '.join(wood)}. Usual are {60 * TANK_H:.0f} min, or "
                f"{TANK_L_PER_KW:g} litres for each kW."
            )
            yield Finding(name, TANK_H * kw - kwh, text, f"Enlarge {name}.")


def small_silo(run: Run) -> Iterator[Finding]:
    for name, facts in run.fuel_stocks().items() if _years(run) else ():
        fill, stock = (run.levels(name, key).values for key in ("fill", "stock_kwh"))
        if sum(run.agents[one]["max_kw"] for one in facts["boilers"]) < LEAST_KW or not fill.any():
            continue
        burnt = add(
            [run.steps(one, "fuel_kw") for one in facts["boilers"]], run.calendar.duration_s
        )
        most_kwh = float(burnt.totals(run.calendar.day_edges()).max())
        full_kwh = float(stock[fill.argmax()] / fill.max())
        if full_kwh < SILO_DAYS * most_kwh:
            days = full_kwh / most_kwh
            text = (
                f"When full, {name} lasts {days:.1f} days at the highest daily use. "
                f"It takes {SILO_DAYS:g} to bridge a long weekend."
            )
            remedy = either(f"enlarge {name}", "agree on deliveries on every day of the week")
            yield Finding(name, SILO_DAYS - days, text, remedy)


def little_reserve(run: Run) -> Iterator[Finding]:
    for circuit in run.circuits():
        sizes = {name: facts["max_kw"] for name, facts in run.units(circuit).items()}
        # What other circuits could do in an emergency is not known.
        alone = not run.links(circuit) and not any(map(run.units, _fed(run, circuit) - {circuit}))
        if not sizes or not alone or not _has_network(run, circuit):
            continue
        load_kw = _load_kw(run, circuit, run.calendar.day_edges())
        largest = max(sizes, key=sizes.__getitem__)
        left_kw = sum(sizes.values()) - sizes[largest]
        if load_kw >= LEAST_KW and left_kw < LEAST_COVER * load_kw:
            left = (
                f"the other units cover {left_kw / load_kw:.0%}" if left_kw else "nothing is left"
            )
            text = (
                f"With {largest} down, {left} of the {amount(load_kw)} kW that the hardest day "
                "needs on average."
            )
            remedy = either("add a reserve boiler", "provide a connection for a mobile one")
            yield Finding(largest, LEAST_COVER * load_kw - left_kw, text, remedy)


CHECKS = (
    Check(
        "little_reserve",
        "Little cover with the largest unit down",
        "kW",
        little_reserve,
        source="a rule of thumb, that half of the load should be left",
    ),
    Check(
        "low_heat_density",
        "Little heat for each metre of pipe",
        "m of trench",
        low_heat_density,
        source="Energie-Atlas Bayern, Wärmebelegungsdichte",
    ),
    Check("network_loss", "High network loss", "kWh", network_loss, source="QM Holzheizwerke"),
    Check(
        "few_full_load_hours",
        "Few full-load hours",
        "h a year",
        few_full_load_hours,
        source="a rule of thumb. Carbon Trust: 50 to 60% of the peak give 85% of the heat",
    ),
    Check(
        "small_tank",
        "Small tank",
        "kWh of capacity",
        small_tank,
        source="IEA Bioenergy, and EU Regulation 2015/1189",
    ),
    Check("small_silo", "Small silo", "days", small_silo, source="Biomasse Normandie"),
)
