from datetime import date

import boilerhouse as bh
import numpy as np
import numpy_financial as npf
import pytest
from pytest import approx

YEAR = {"start": date(2025, 1, 1), "end": date(2026, 1, 1), "timezone": "UTC"}
WILD = {"alpha": 2, "beta": 2, "lowest": -0.2, "highest": 0.2}


def steady(change):
    return {"every": "year", "alpha": 1, "beta": 1, "lowest": change, "highest": change}


def house(fuels, boiler=None, **tables):
    """It needs 87,600 kWh a year."""
    main = {"fuel": list(fuels), "max_kw": 12, **(boiler or {})}
    plant = {"loads": {"house": {"constant_kw": 10}}, "fuels": fuels, "boilers": {"main": main}}
    return bh.load({"period": YEAR, "economics": {"years": 5}, **plant, **tables})


OIL = {"oil": {"price_per_kwh": 0.1}}


def test_prices_that_cannot_vary_give_the_appraisal():
    wood = {"wood": {"price_per_kwh": 0.05, "price_change": steady(0.04)}}
    plants = house(wood, investments={"boiler": {"cost": 9000}}), house(OIL)
    npv = npf.npv(0.05, [-9000, *(8760 - 4380 * 1.04 ** np.arange(5))])
    drawn = bh.risk(*plants, discount_rate=0.05, paths=10).drawn.project
    assert (drawn.npv.mean, drawn.npv.deviation) == approx((npv, 0), abs=1e-6)
    assert bh.invest(*plants).appraisal.npv == approx(npv)


def test_the_random_path_of_the_run_is_taken_out_before_pricing_again():
    def npvs(seed):
        wood = {"wood": {"preset": "pellets", "price_per_kwh": 0.05, "price_change": WILD}}
        silos = {"silo": {"boilers": ["main"], "volume_m3": 5}}
        study = bh.risk(house(wood, silos=silos, seed=seed), house(OIL), paths=20, seed=7)
        return study.case.appraisal.npv, study.drawn.project.npvs

    (one_run, ones), (other_run, others) = npvs(1), npvs(2)
    assert ones == approx(others)
    assert one_run != approx(other_run, rel=0.01)


def test_the_ranking_is_what_each_fuel_alone_would_give():
    fuels = {
        "chips": {"preset": "chips", "price_per_kwh": 0.03, "maintenance_per_kwh": 0.01},
        "pellets": {"preset": "pellets", "price_per_kwh": 0.045},
    }
    boiler = {"efficiency_by_fuel": {"chips": 0.8, "pellets": 0.95}}
    silos = {"silo": {"boilers": ["main"], "volume_m3": 1, "charge_per_lorry": 5}}
    study = bh.risk(house(fuels, boiler, silos=silos), house(OIL), discount_rate=0.05, paths=2)
    assert [outcome.name for outcome in study.drawn.ranking] == ["pellets", "chips"]
    for outcome in study.drawn.ranking:
        alone = house(fuels, boiler | {"fuel": outcome.name}, silos=silos)
        assert outcome.npv.mean == approx(bh.invest(alone, house(OIL)).appraisal.npv, rel=2e-3)
    assert "main picks its fuel by price" in " ".join(study.notes)


def test_units_and_controllers_that_may_go_by_price_get_a_warning():
    def notes(run):
        return " ".join(bh.risk(run, house(OIL), paths=2).notes)

    def priority(view):
        return bh.Decision("mine", {"main": bh.FOLLOW})

    assert "controller of main may act by price" in notes(bh.simulate(house(OIL), priority))
    led = house(OIL, electric_boilers={"rod": {"max_kw": 5, "price_led": True}})
    assert "rod is run by price" in notes(led.changed({"fuels.electricity.price_per_kwh": 0.2}))


def test_a_plant_that_ignores_prices_gets_no_warning_of_it():
    notes = bh.risk(house(OIL), house(OIL), paths=2).notes
    assert not any("not simulated again" in note for note in notes)


def test_one_market_cannot_have_two_distributions():
    plants = (house({"oil": {"price_change": steady(change)}}) for change in (0.01, 0.02))
    with pytest.raises(bh.InputError, match="make them equal"):
        bh.risk(*plants)


def test_a_payment_per_kwh_and_a_deduction_reach_the_cash_flows():
    project = house(
        OIL,
        investments={"walls": {"cost": 10_000}},
        incentives={
            "heat": {"kind": "per_kwh", "per_kwh": 0.01, "sources": ["main"], "years": 2},
            "tax": {"kind": "tax_deduction", "share": 0.6, "years": 3},
            "grant": {"kind": "grant", "amount": 500},
        },
    )
    flows = bh.invest(project, house(OIL)).appraisal.cash_flows
    assert flows == approx([-9500, 2876, 2876, 2000, 0, 0])
