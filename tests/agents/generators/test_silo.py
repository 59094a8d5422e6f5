from datetime import timedelta

import boilerhouse as bh
import pytest
import random_fuel
from hypothesis import given, settings
from plants import START, at, plant, story, tank_of
from pytest import approx

CHIPS = {"price_per_kwh": 0.03, "kwh_per_kg": 4, "density_kg_m3": 250}  # 1,000 kWh in a m³
PELLETS = {"price_per_kwh": 0.05, "kwh_per_kg": 5, "density_kg_m3": 600}  # 3,000


def hour(n):
    return START + timedelta(hours=n)


def with_silo(hours, silo, chips=None, wood=None, load_kw=100, **tables):
    """By default a silo that lasts ten hours."""
    fuels = {"chips": CHIPS | (chips or {}), "pellets": PELLETS, "gas": {"price_per_kwh": 0.08}}
    silos = {"silo": {"boilers": ["wood"], "volume_m3": 1, **silo}} | tables.pop("silos", {})
    return plant([load_kw] * hours, wood=wood, fuels=fuels, silos=silos, **tables)


def simulate(*arguments, **keys):
    return bh.simulate(with_silo(*arguments, **keys))


def told(run, agent="silo"):
    return [(time, event) for time, _, event in story(run, agent)]


def chain(run, hours):
    return [(one["agent"], one["event"]) for one in bh.explain(run, hour(hours))["why"][0]]


def test_orders_deliveries_and_the_account_by_hand():
    silo = {"lead_time_h": 2, "charge_per_lorry": 10, "charge_per_tonne": 40}
    run = simulate(18, silo, {"tariffs": [{"hours": ["05-08"], "factor": 2}]})
    assert told(run) == [
        (0, "stock"),
        (7, "order"),
        (9, "delivery"),
        (14, "order"),
        (16, "delivery"),
    ]
    assert [at(run, "silo", "fill", h) for h in (5, 8.5, 9.5)] == approx([0.5, 0.15, 0.75])
    found = bh.summarize(run)
    account = found.silos.silo
    assert [account[f"{k}_kg"] for k in ("opening", "bought", "burnt", "closing")] == approx(
        [250, 350, 450, 150]
    )
    # The first order was placed at twice the price, and is burnt from hour 10 to 17.
    assert found.cost.fuel == account.burnt_value == approx(1100 * 0.03 + 700 * 0.06)
    assert (account.bought_value, account.closing_value) == approx((63, 18))
    assert found.cost.delivery == account.charges == approx(2 * 10 + 0.35 * 40)


@pytest.mark.parametrize(
    ("lorry", "lorries", "kwh"),
    [
        ({"lorry_m3": 0.3}, 2, 600),
        ({"lorry_m3": 0.1}, 7, 700),
        ({"lorry_m3": 0.3, "lorry_kg": 40}, 4, 640),
        ({"lorry_m3": 5}, 1, 700),
        ({"capacity_kg": 200}, 1, 560),
    ],
)
def test_an_order_is_for_the_whole_loads_that_fit(lorry, lorries, kwh):
    first = next(e for e in simulate(9, lorry).log if e.event == "delivery").numbers
    assert (first["lorries"], first["fuel_kwh"]) == (lorries, approx(kwh))


def test_lorries_keep_to_the_delivery_days():
    # The run begins on a Wednesday. Friday is a holiday, so Thursday's order comes on Monday.
    silo = {"hours": ["mon-fri 08-16"], "holidays": ["01-03"], "lead_time_h": 6, "volume_m3": 5}
    run = simulate(130, silo)
    assert told(run)[1:4] == [(35, "order"), (50, "empty"), (5 * 24 + 8, "delivery")]
    assert bh.summarize(run).silos.silo.empty_hours == approx(78)


def test_a_late_lorry_explains_the_start_of_the_backup():
    silo = {"lead_time_h": 1, "late_share": 1, "late_h": 1e6}
    run = simulate(16, silo, tank=tank_of(200, initial_fill=1))
    assert chain(run, 13) == [
        ("silo", "order"),
        ("silo", "late"),
        ("silo", "empty"),
        ("wood", "stop"),
        ("buffer", "empty"),
        ("gas", "start"),
    ]
    found = bh.summarize(run)
    assert found.backup_kwh_by_cause.no_fuel == found.sources.gas.heat_kwh == approx(400)
    assert ("silo_dry", approx(6)) in [(one["kind"], one["hours"]) for one in found.findings]


def test_lorries_are_late_as_often_and_as_long_as_stated():
    run = simulate(1, {"late_share": 0.25, "late_h": 0.5}, step_h=7000)
    delays = [event.numbers["late_h"] for event in run.log if event.event == "delivery"]
    late = [delay for delay in delays if delay]
    assert len(late) / len(delays) == approx(0.25, abs=0.04)
    assert sum(late) / len(late) == approx(0.5, abs=0.09)


def test_an_empty_silo_leaves_no_dying_fire_and_no_standing_loss():
    wood = {"burn_out_h": 2, "standing_loss_kw": 25, "min_on_h": 50}
    run = simulate(14, {"lead_time_h": 6.4}, wood=wood)
    assert told(run, "wood") == [(0, "start"), (8, "stop"), (12, "back"), (12, "start")]
    assert at(run, "wood", "fuel_kw", 8) == at(run, "wood", "heat_kw", 8) == 0


@pytest.mark.parametrize("silo", [{"reorder_fill": 0}, {"lead_time_h": 3}, {"initial_fill": 0}])
def test_fuel_that_comes_as_the_last_is_burnt_stops_nothing(silo):
    run = simulate(40, silo)
    assert told(run, "wood") == [(0, "start")]
    assert "empty" not in dict(map(reversed, told(run)))


def test_the_buyer_takes_the_cheapest_on_sale_and_lots_burn_in_turn():
    wood = {"fuel": ["pellets", "chips"]}
    run = simulate(36, {}, {"interruptions": [[hour(5), hour(8)]]}, wood)
    orders = [(e.time_s / 3600, e.numbers["fuel"]) for e in run.log if e.event == "order"]
    assert orders == [(7, "pellets"), (approx(22), "chips"), (approx(35), "chips")]
    assert [time for time, event in told(run) if event == "fuel"] == [10, 31]
    fuels = bh.summarize(run).silos.silo.fuels
    assert (fuels.pellets.burnt_kg, fuels.chips.burnt_kg) == approx((2100 / 5, 1500 / 4))


def test_a_poor_efficiency_outweighs_a_low_price():
    wood = {"fuel": ["chips", "pellets"], "efficiency_by_fuel": {"chips": 0.59}}
    assert bh.summarize(simulate(30, {}, wood=wood)).fuels.chips.fuel_kwh == 0


def test_with_nothing_on_sale_the_buyer_waits():
    run = simulate(30, {"lead_time_h": 1}, {"season": ["01-02", "02-01"]})
    assert told(run) == [
        (0, "stock"),
        (7, "no_offer"),
        (10, "empty"),
        (24, "order"),
        (25, "delivery"),
    ]
    assert chain(run, 12)[:2] == [("chips market", "out_of_season"), ("silo", "no_offer")]


def test_an_interruption_holds_back_an_order_under_way():
    stop = {"interruptions": [[hour(8), hour(12)]]}
    run = simulate(13, {"lead_time_h": 2}, stop)
    assert told(run)[1:] == [(7, "order"), (9, "late"), (10, "empty"), (12, "delivery")]
    assert chain(run, 11)[:2] == [("chips market", "interrupted"), ("silo", "late")]
    run = simulate(13, {"lead_time_h": 2}, stop, {"fuel": ["chips", "pellets"]})
    assert told(run)[2:7] == [
        (9, "late"),
        (9, "cancel"),
        (9, "order"),
        (10, "empty"),
        (11, "delivery"),
    ]


def test_one_silo_feeds_two_boilers():
    twin = {"twin": {"fuel": "chips", "max_kw": 100}}
    silo = {"boilers": ["wood", "twin"], "lead_time_h": 99}
    run = simulate(7, silo, load_kw=200, boilers=twin, gas=False)
    assert told(run, "wood") == told(run, "twin") == [(0, "start"), (5, "stop")]
    assert bh.summarize(run).unmet_kwh == approx(400)


@pytest.mark.parametrize(
    ("silo", "more", "words"),
    [
        ({"volume_m3": None}, {}, "volume_m3: missing"),
        ({"volume_m3": 0.001}, {}, "would last 0.42 minutes"),
        ({"boilers": []}, {}, "name at least one"),
        ({"boilers": ["wod"]}, {}, "did you mean wood"),
        ({"boilers": ["gas"]}, {}, "give fuels.gas a preset"),
        ({"boilers": ["wood", "gas"]}, {}, "the same fuels"),
        ({}, {"chips": {"density_kg_m3": None}}, "give fuels.chips density_kg_m3"),
        ({}, {"silos": {"twin": {"boilers": ["wood"], "volume_m3": 1}}}, "already feeds wood"),
        ({"hours": []}, {}, "no lorry could come"),
        ({"hours": ["monday"]}, {}, "mon-fri 07:00-17:00"),
        ({"reorder_fill": 30}, {}, "write 0.3"),
    ],
)
def test_a_fault_is_refused_with_its_remedy(silo, more, words):
    with pytest.raises(bh.InputError, match=words):
        with_silo(1, silo, **more)


def test_mass_and_money_balance_under_stock_outs_and_fuel_changes():
    seen = []

    @settings(max_examples=80)
    @given(random_fuel.scenarios())
    def check(scenario):
        account = bh.summarize(random_fuel.check(scenario)).silos.silo
        seen.append(account.stock_outs > 0 and account.fuel_changes > 0)

    check()
    assert any(seen), "no plant had both a stock-out and a change of fuel"


def test_a_mass_just_below_a_tonne_is_written_out():
    run = simulate(1, {"volume_m3": 3.999})
    assert "it begins with 1,000 kg of chips" in [event.reason for event in run.log]
