"""URDB tariffs, billed against the figures of SAM, of REopt's tests and of hand calculations."""

import json
from dataclasses import replace

import numpy as np
import pytest

from trigen_xl.engine.bill import electricity_bill
from trigen_xl.engine.site import site_of
from trigen_xl.importers.urdb import with_urdb_tariff
from trigen_xl.model.case import Case
from trigen_xl.model.demand import Demand, DemandForm, YearDemand
from trigen_xl.model.messages import InputError
from trigen_xl.model.schedule import coverage
from trigen_xl.model.series import Series
from trigen_xl.model.validate import problems_of

HOURS = np.arange("2018-01-01", "2019-01-01", 60, dtype="datetime64[m]")
FLAT = {"name": "Synthetic", "energyratestructure": [[{"rate": 0.1, "adj": 0.02}]]}


def saved(tmp_path, record, encoding="utf-8"):
    path = tmp_path / "tariff.json"
    path.write_text(json.dumps(record), encoding)
    return path


def bill_under(path, load_kw):
    demand = YearDemand(electricity_kw=Series(HOURS, load_kw))
    case, _, _ = with_urdb_tariff(replace(Case(), demand=Demand(form=DemandForm.FULL_YEAR), year_demand=demand), path)
    assert not problems_of(case, ("bill",))
    return electricity_bill(site_of(case).reference_rates, load_kw, 0 * load_kw, 0.0)


@pytest.mark.parametrize(
    ("name", "energy", "demand", "fixed"),
    [
        ("entergy_lps_tou_demand_only", 208_956.85, 328_357.99, 5_623.20),
        ("fpl_gsld1_flat_demand_mincharge", 376_663.88, 228_920.84, 1_064.04),
        ("pge_e19_tou_daily_fixed", 740_243.56, 476_905.96, 7_195.07),
        ("sce_tou8_tou_energy_tou_demand", 771_869.38, 598_071.28, 5_369.28),
        ("smud_tod3", 788_624.94, 136_188.67, 28_074.00),
        ("southcentral_lp1_kwh_per_kw_tiers", 268_646.52, 192_117.23, 0),
        ("wallingford_ratchet35", 503_597.29, 160_758.42, 3_300.00),
        ("reopt_multi_tier_unlabelled", 419_148.47, 257_856.38, 1_203.77),
    ],
)
def test_a_hospitals_bills_to_the_cent(shared, name, energy, demand, fixed):
    load_kw = np.loadtxt(shared / "cases/hospital-electricity-2018.csv", delimiter=",", skiprows=1, usecols=1)
    bill = bill_under(shared / f"data/tariffs/{name}.json", load_kw)
    assert (bill.energy.sum(), bill.demand.sum(), bill.fixed.sum()) == pytest.approx((energy, demand, fixed), abs=0.006)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("record", [FLAT, [FLAT], {"items": [FLAT]}, json.dumps({"items": [FLAT]})])
def test_wrappers_and_encodings(tmp_path, record, encoding):
    assert bill_under(saved(tmp_path, record, encoding), np.ones(8760)).total.sum() == pytest.approx(8760 * 0.12)


@pytest.mark.parametrize("seed", range(5))
def test_rows_cover_the_hours_of_any_schedule(tmp_path, seed):
    weekday, weekend = np.random.default_rng(seed).integers(0, 3, (2, 12, 24))
    record = {
        "energyratestructure": [[{"rate": 3}], [{"rate": 2}], [{"rate": 1}]],
        "energyweekdayschedule": weekday.tolist(),
        "energyweekendschedule": weekend.tolist(),
    }
    found = coverage(with_urdb_tariff(Case(), saved(tmp_path, record))[0].bands)
    periods = np.stack([weekday, weekend, weekend, weekend], axis=1).repeat(12, axis=2)
    for period, name in enumerate(("peak", "mid-peak", "off-peak")):
        assert (found[name] == (periods == period)).all()


def test_charges_that_are_left_out_are_named(tmp_path):
    record = FLAT | {"demandReactivePowerCharge": 2.7, "coincidentratestructure": [[{"rate": 4}]], "demandunits": "kVA"}
    notes = " ".join(with_urdb_tariff(Case(), saved(tmp_path, record))[2])
    assert all(words in notes for words in ("reactive power charge (2.7)", "grid's peak", "kVA"))


@pytest.mark.parametrize(
    ("record", "words"),
    [
        ({"items": [FLAT, FLAT]}, "2 entries"),
        ({"items": []}, "no URDB tariff"),
        ("not JSON", "not valid JSON"),
        ({"energyratestructure": [[{"rate": "dear"}]]}, "not a number"),
        ({"energyratestructure": [[{"rate": None, "adj": 0.02}]]}, "not a number"),
        ({"energyratestructure": [[{"rate": 1}, {"rate": 2}]]}, "rising 'max'"),
        ({"energyratestructure": [[{"rate": 1, "max": 9, "unit": "kWh/acre"}, {"rate": 2}]]}, "not modelled"),
        (FLAT | {"energyweekdayschedule": [[1] * 24] * 12}, "has no rates"),
        (FLAT | {"fixedchargefirstmeter": 5, "fixedchargeunits": "$/week"}, "week"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, record, words):
    with pytest.raises(InputError, match=words):
        with_urdb_tariff(Case(), saved(tmp_path, record))


def with_peaks(flat_kw, peaks):
    load_kw = np.full(8760, float(flat_kw))
    for month, peak_kw in peaks.items():
        load_kw[np.searchsorted(HOURS, np.datetime64(f"2018-{month:02}-10T12:00"))] = peak_kw
    return load_kw


def test_a_winter_peak_ratchets_the_summer_charge_as_in_reopt(shared):
    bill = bill_under(shared / "data/tariffs/wallingford_ratchet35.json", with_peaks(1, {1: 100}))
    assert bill.demand.sum() == pytest.approx(5_302.50)


@pytest.mark.parametrize(
    ("look_back", "demand"),
    [({"lookbackMonths": [month in (1, 4, 12) for month in range(1, 13)]}, 74_500), ({"lookbackRange": 6}, 79_375)],
)
def test_reopts_look_backs(tmp_path, look_back, demand):
    rates = [[{"rate": rate}] for rate in (10, 10, 20, 50, 20, 10, 20, 20, 20, 20, 20, 5)]
    record = {"flatdemandstructure": rates, "flatdemandmonths": list(range(12)), "lookbackPercent": 0.75} | look_back
    bill = bill_under(saved(tmp_path, record), with_peaks(100, {1: 200, 4: 400, 6: 500, 12: 300}))
    assert bill.demand.sum() == pytest.approx(demand)


def test_each_small_record_gives_its_known_bill(shared):
    folder = shared / "faults/tariffs"
    for line in (folder / "index.tsv").read_text().splitlines()[1:]:
        name, kw, total, _ = line.split("\t")
        assert bill_under(folder / name, np.full(8760, float(kw))).total.sum() == pytest.approx(float(total)), name


def test_bands_and_charges_are_named_as_on_the_tariff_sheet(shared):
    case = with_urdb_tariff(Case(), shared / "data/tariffs/pge_e19_tou_daily_fixed.json")[0]
    assert {"Summer peak", "Summer mid-peak", "Winter off-peak"} <= {band.name for band in case.bands}
    assert "Summer peak demand" in {charge.name for charge in case.demand_charges}
