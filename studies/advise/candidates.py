"""What is worth trying for each kind of finding, the likeliest first."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ...scenarios.scenario import Scenario
from .changes import NONE, Change, Site, Table, both, rounded

Figures = Mapping[str, Any]
Candidates = Iterator[Change]


def candidates(scenario: Scenario, finding: Figures, baseline: Figures) -> list[Change]:
    """The changes that apply to this plant. ``baseline`` is the result of its own run."""
    circuit = baseline["circuits"].get(finding["agent"]) or scenario.layout.circuit_names()[0]
    site, propose = Site(scenario, circuit, baseline["base"]), BY_KIND.get(finding["kind"])
    found = propose(site, site.table(finding["agent"]), baseline["summary"]) if propose else ()
    return list({repr(change.set): change for change in found if change.set}.values())


def _unmet_heat(site: Site, _: Table, summary: Figures) -> Candidates:
    lack_kw, working = summary["unmet"]["peak_kw"], [u for u in site.units if not u["reserve"]]
    for unit in working[-1:]:
        yield unit.sized("max_kw", 1.05 * (unit["max_kw"] + lack_kw), "kW")
    if site.tank and (fill := site.setting("reserve_fill") + 0.15) <= 0.6:
        words = f"keep {fill:.0%} of the tank in reserve"
        yield site.control(words, reserve_fill=rounded(fill))
    yield site.kept_warm()
    for unit in [unit for unit in site.units if unit["reserve"]][:1]:
        yield unit.to("reserve", False, "let {name} cover peaks too")
    down = [unit for unit in working if summary["sources"][unit.name]["down_hours"]]
    if down:
        yield site.standby(max(down, key=lambda unit: unit["max_kw"]))
    yield site.more_storage(2)
    if site.tank:
        yield site.tank.times("max_discharge_kw", 2, "let {name} give {value:,} kW", bought=True)
    if site.tank and summary["unmet"]["largest"][0]["start"] == summary["period"]["start"]:
        words = "begin the run with {name} half full, as a running plant would"
        yield site.tank.to("initial_fill", max(site.tank["initial_fill"], 0.5), words)
    for name, link in site.scenario.layout.resolved.get("links", {}).items():
        if link["to_circuit"] == site.circuit:
            yield site.table(name).scaled("max_kw", 2, "kW")
    for unit in working[:1]:
        yield _lower_minimum(unit)
        yield unit.times("min_off_h", 0, "let {name} start again at once")
    yield from site.other_strategies()


def _cold_rooms(site: Site, building: Table, summary: Figures) -> Candidates:
    if building["hours"] or building["holidays"]:
        for more_h in (2, 5):
            hours = rounded(min((building["preheat_h"] or 0) + more_h, 48))
            yield building.to("preheat_h", hours, "begin to heat {name} {value} h ahead")
        setback_c = max(building["indoor_c"] - 3, building["setback_c"] or -20)
        yield building.to("setback_c", rounded(setback_c, 3), "keep {name} at {value} °C or more")
    radiators = building.times("emitter_kw", 1.4, "give {name} {value:,} kW of radiators", True)
    yield radiators
    for unit in [unit for unit in site.units if not unit["reserve"]][-1:]:
        yield (larger := unit.scaled("max_kw", 1.4, "kW"))
        yield both(larger, radiators)
    yield building.times("deadband_k", 0.5, "narrow the thermostat of {name} to {value} K")
    if summary["unmet_kwh"]:
        yield from _unmet_heat(site, building, summary)


def _starts(site: Site, unit: Table, _: Figures) -> Candidates:
    yield site.more_storage(2)
    yield from site.other_strategies()
    if site.tank:
        low = rounded(min(site.setting("on_below"), 0.1))
        high = rounded(max(site.setting("off_above"), 0.95))
        words = f"switch at fills of {low:.0%} and {high:.0%}"
        yield site.control(words, on_below=low, off_above=high)
    yield site.more_storage(4)
    yield _lower_minimum(unit)
    yield unit.scaled("max_kw", 0.7, "kW")
    if unit.name in [one.name for one in site.backups]:
        yield site.base[0].scaled("max_kw", 1.25, "kW")


def _lower_minimum(unit: Table) -> Change:
    return unit.times("min_kw", 0.5, "give {name} a least output of {value:,} kW", True)


def _dumped_heat(site: Site, _: Table, summary: Figures) -> Candidates:
    for key, least in (("off_above", 0.7), ("rest_fill", 0.8)) if site.tank else ():
        for less in (0.1, 0.2):
            if (fill := rounded(site.setting(key) - less)) >= least:
                yield site.control(f"stop at a fill of {fill:.0%}", **{key: fill})
    yield site.more_storage(2)
    if site.tank:
        yield site.tank.times("max_charge_kw", 2, "let {name} take {value:,} kW", bought=True)
    starters = sorted(site.units, key=lambda unit: -summary["sources"][unit.name]["starts"])
    for unit in starters[:2]:
        yield unit.times("min_on_h", 0.5, "let {name} stop after {value} h")
        yield _lower_minimum(unit)
    yield from site.other_strategies()


def _much_backup(site: Site, _: Table, summary: Figures) -> Candidates:
    causes, lead = summary["backup_kwh_by_cause"], site.base[0]
    yield from site.other_strategies()
    yield site.more_storage(2)
    if causes["peak"]:
        yield from (lead.scaled("max_kw", factor, "kW") for factor in (1.25, 1.6))
    if causes["low_load"]:
        yield _lower_minimum(lead)
        yield lead.scaled("max_kw", 0.7, "kW")
    if causes["strategy"] and (off_c := lead["off_below_c"]) is not None:
        yield lead.to("off_below_c", off_c - 5, "let {name} run down to {value:g} °C")
    if causes["start_up"]:
        yield lead.times("min_off_h", 0, "let {name} start again at once")
    if causes["outage"]:
        yield site.standby(lead)
    for name, silo in site.scenario.layout.resolved.get("silos", {}).items():
        if causes["no_fuel"] and lead.name in silo["boilers"]:
            yield from _silo_dry(site, site.table(name), summary)


def _held_heat(site: Site, unit: Table, _: Figures) -> Candidates:
    for tank in site.here("tanks"):
        yield tank.times("max_discharge_kw", 2, "let {name} give {value:,} kW", bought=True)
    for key, words in (("on_below", "call the next unit at"), ("set_fill", "hold")):
        if fill := rounded(site.setting(key) * 0.6):
            yield site.control(f"{words} a fill of {fill:.0%}", **{key: fill})
    yield unit.times("min_on_h", 0, "let {name} stop at once")
    yield _lower_minimum(unit)
    yield from site.other_strategies()


def _oversized(site: Site, unit: Table, summary: Figures) -> Candidates:
    peak_kw = min(summary["peak_demand_kw"], unit["max_kw"] / 2)
    for factor in (1.7, 1.2, *[0.7] * bool(site.backups)):
        yield unit.sized("max_kw", factor * peak_kw, "kW")


def _part_load(site: Site, unit: Table, _: Figures) -> Candidates:
    yield from site.other_strategies()
    yield from (unit.scaled("max_kw", factor, "kW") for factor in (0.8, 0.6))
    if site.tank:
        # The tank takes what a higher least output gives beyond the load.
        least_kw = max(rounded(0.35 * unit["max_kw"]), unit["min_kw"])
        yield unit.to("min_kw", least_kw, "never fire {name} below {value:,} kW")
    yield site.more_storage(2)


def _high_lift(site: Site, pump: Table, _: Figures) -> Candidates:
    for less_k in (5, 15):
        cooler = NONE
        if isinstance(supply_c := pump["supply_c"], float):
            cooler = pump.to("supply_c", supply_c - less_k, "let {name} supply {value:g} °C")
        elif supply_c:
            curve = [[outdoor_c, c - less_k] for outdoor_c, c in supply_c]
            cooler = pump.to("supply_c", curve, f"lower the curve of {{name}} by {less_k} K")
        yield cooler
        if site.tank and site.tank["hot_c"] - site.tank["cold_c"] > less_k + 3:
            tank = site.tank.to("hot_c", site.tank["hot_c"] - less_k, "heat {name} to {value:g} °C")
            yield both(tank, cooler) if cooler.set else tank
    yield pump.scaled("max_kw", 0.7, "kW")


def _stagnation(site: Site, collector: Table, _: Figures) -> Candidates:
    if (tilt_deg := rounded(min(collector["tilt_deg"] + 20, 80))) > collector["tilt_deg"]:
        yield collector.to("tilt_deg", tilt_deg, "tilt {name} to {value}°", bought=True)
    yield collector.scaled("area_m2", 0.7, "m²")
    if site.tank:
        yield site.tank.scaled("volume_m3", 2, "m³")
        if (site.tank["max_c"] or 95) < 95:
            yield site.tank.to("max_c", 95, "let the sun heat {name} to {value} °C")


def _tank_loss(_: Site, tank: Table, __: Figures) -> Candidates:
    yield tank.times("loss_w_per_k", 0.5, "insulate {name} to {value} W/K", bought=True)
    yield tank.scaled("volume_m3", 0.5, "m³")
    if tank["hot_c"] - tank["cold_c"] >= 25:
        yield tank.to("hot_c", rounded(tank["hot_c"] - 10, 3), "heat {name} only to {value} °C")


def _unused_tank(site: Site, tank: Table, _: Figures) -> Candidates:
    yield from site.other_strategies()
    yield tank.to("volume_m3", 0, "leave {name} out")
    yield site.base[0].scaled("max_kw", 1.4, "kW") if site.base else NONE


def _silo_dry(_: Site, silo: Table, __: Figures) -> Candidates:
    earlier = NONE
    for more in (0.15, 0.35):
        fill = max(rounded(min(silo["reorder_fill"] + more, 0.8)), silo["reorder_fill"])
        earlier = silo.to("reorder_fill", fill, "order for {name} at a fill of {value:.0%}")
        yield earlier
    for factor in (1.5, 3):
        larger = _larger_silo(silo, factor)
        yield larger if factor < 3 or not earlier.set else both(larger, earlier)
    if silo["initial_fill"] <= silo["reorder_fill"]:
        yield silo.to("initial_fill", 1, "begin the run with {name} full")


def _fallback(site: Site, _: Table, __: Figures) -> Candidates:
    if site.controller and site.controller["forecast"] == "persistence":
        yield site.control("plan on a forecast of the weather", forecast="noisy")
    yield from site.other_strategies()
    if not site.tank:
        yield site.control("use the controller priority", kind="priority")


def _little_reserve(site: Site, unit: Table, _: Figures) -> Candidates:
    yield site.standby(unit)
    for other in [one for one in site.units if one.name != unit.name][-1:]:
        yield other.sized("max_kw", unit["max_kw"], "kW")


def _network_loss(_: Site, network: Table, __: Figures) -> Candidates:
    yield network.times("u_w_m_k", 0.7, "lay pipes of {value} W/(m·K) for {name}", bought=True)


def _few_hours(_: Site, unit: Table, __: Figures) -> Candidates:
    yield from (unit.scaled("max_kw", factor, "kW") for factor in (0.7, 0.5))


def _small_tank(_: Site, tank: Table, __: Figures) -> Candidates:
    yield from (tank.scaled("volume_m3", factor, "m³") for factor in (2, 4))


def _small_silo(_: Site, silo: Table, __: Figures) -> Candidates:
    yield from (_larger_silo(silo, factor) for factor in (1.5, 3))


def _larger_silo(silo: Table, factor: float) -> Change:
    volume, mass = silo.scaled("volume_m3", factor, "m³"), silo.scaled("capacity_kg", factor, "kg")
    return both(volume, mass) if volume.set and mass.set else volume if volume.set else mass


BY_KIND: dict[str, Callable[[Site, Table, Figures], Candidates]] = {
    "unmet_heat": _unmet_heat,
    "cold_rooms": _cold_rooms,
    "silo_dry": _silo_dry,
    "fallback": _fallback,
    "short_cycling": _starts,
    "many_starts": _starts,
    "dumped_heat": _dumped_heat,
    "much_backup": _much_backup,
    "backup_with_stored_heat": _held_heat,
    "oversized": _oversized,
    "low_load": _part_load,
    "poor_efficiency": _part_load,
    "out_of_range": _high_lift,
    "poor_cop": _high_lift,
    "stagnation": _stagnation,
    "tank_loss": _tank_loss,
    "unused_tank": _unused_tank,
    "little_reserve": _little_reserve,
    "network_loss": _network_loss,
    "few_full_load_hours": _few_hours,
    "small_tank": _small_tank,
    "small_silo": _small_silo,
}
"""Each is given the finding's circuit, the table of its agent, and the summary."""
