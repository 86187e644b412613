"""Small synthetic files in each form, with values worked out by hand."""

import datetime as dt
import random
import zipfile
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pytest

from trigen_xl.importers import files
from trigen_xl.importers.merge import merge
from trigen_xl.importers.options import ImportOptions, QuestionError
from trigen_xl.importers.read import read_series
from trigen_xl.model.case import Case
from trigen_xl.model.demand import DemandForm
from trigen_xl.model.messages import InputError
from trigen_xl.model.tariff import Gas, HeatingValue

HOUR = dt.timedelta(hours=1)
START = dt.datetime(2021, 1, 12)
KW = [10 + index * 7 % 13 + 0.5 for index in range(72)]
BLANK = Case()


def times(count=72, first=START, minutes=60):
    return [first + dt.timedelta(minutes=minutes * index) for index in range(count)]


def table(header, line, stamps=None, values=KW):
    rows = zip(stamps or times(len(values)), values, strict=True)
    return "\n".join([header, *(line.format(t=t, e=t + HOUR, v=v, c=str(v).replace(".", ",")) for t, v in rows)])


def by_day(header, separator=","):
    rows = [[f"{START + day * 24 * HOUR:%d/%m/%Y}", *map(str, KW[day * 24 :][:24])] for day in range(3)]
    return "\n".join(separator.join(row) for row in [header, *rows])


def plain(values=KW, stamps=None, heading="kW"):
    return table(f"time,{heading}", "{t:%Y-%m-%d %H:%M},{v}", stamps, values)


@pytest.fixture
def read(tmp_path):
    def read(text, target="electricity", case=BLANK, **options):
        path = tmp_path / "file.csv"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_series(path, target, case, ImportOptions(**options))

    return read


def assert_is_the_sample(reading):
    assert reading.series.values == pytest.approx(KW)
    assert reading.series.starts.tolist() == times()
    assert not reading.questions


FORMS = {
    "end stamps": table("time;kW", "{e:%d.%m.%Y %H:%M};{c}"),
    "AM and PM": table("Date,Time,Load (kW)", "{t:%m/%d/%Y},{t:%I:%M %p},{v}"),
    "range": table("Period\tkWh", "{t:%d/%m/%y %H:%M} - {e:%d/%m/%y %H:%M}\t{v}"),
    "time range": table("Date;Time;kW", "{t:%d-%b-%Y};{t:%H:%M}-{e:%H:%M};{v}"),
    "end before start": table("b,a,kW", "{e:%Y-%m-%d %H:%M},{t:%Y-%m-%d %H:%M},{v}"),
    "offset": table("time,kW", "{t:%Y-%m-%dT%H:%M:%S}-05:00,{v}"),
    "month name": table("time,kW", '"{t:%a %B %d, %Y %H:%M}",{v}'),
    "compact": table("time|kW", "{t:%Y%m%d%H%M}|{v}"),
    "spaces": table("date time kW", "{t:%d.%m.%Y %H:%M} {c}"),
    "hour numbers": table("Date,Hour,kW", "{t:%Y-%m-%d},{t.hour},{v}"),
    "hhmm": table("Date,Time,kW", "{t:%Y%m%d},{t:%H%M},{v}"),
    "date in parts": table("Year,Month,Day,Hour,kW", "{t.year},{t.month},{t.day},{t.hour},{v}"),
    "last minute": table("time,kW", "{t:%Y-%m-%d %H}:59:00,{v}"),
    "00:00 closes the day": table("Date,Time,kW", "{t:%Y-%m-%d},{e:%H:%M},{v}"),
    "titles and total": table("Site 7\n\nUnit: kW\n\ntime;load", "{t:%Y-%m-%d %H:%M};{c}\n;") + "\nTotal;1.234,5",
    "row of units": table("time,Load,Outside\n,kW,°C", "{t:%Y-%m-%d %H:%M},{v},3"),
    "unit in the cell": table("time,Load", "{t:%Y-%m-%d %H:%M},{v} kW"),
    "quoted, under a title": table('Report\n"time","k W"', '"{t:%Y-%m-%d %H:%M}","{v}"'),
    "drifting seconds": plain().replace("2021-01-13 00:00", "2021-01-12 23:59:59.995"),
    "newest first": plain(KW[::-1], times()[::-1]),
    "overlap": plain(KW + KW[-5:], times() + times()[-5:]),
    "day by hours": by_day(["kWh", *map(str, range(1, 25))]),
    "day by end times": by_day(["Date (kW)", *(f"{hour % 24:02}:00" for hour in range(1, 25))], ";"),
    "day without headings": by_day(["Demand in kW"]),
    "days across": "\n".join(
        map(",".join, zip(*(r.split(",") for r in by_day(["kW", *map(str, range(24))]).split()), strict=True))
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_series(read, form):
    assert_is_the_sample(read(FORMS[form]))


def test_a_workbook_with_a_cover_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Exported for a test"])
    sheet = book.create_sheet("Data")
    sheet.append(["Date", "Time", "MW"])
    for time, value in zip(times(), KW, strict=True):
        sheet.append([time.date(), time.time(), value / 1000])
    book.save(tmp_path / "meter.xlsx")
    assert_is_the_sample(read_series(tmp_path / "meter.xlsx", "electricity", BLANK, ImportOptions()))


@pytest.mark.parametrize(
    ("heading", "target", "kw"),
    [
        ("kWh", "electricity", 400),
        ("Power [W]", "electricity", 0.1),
        ("MWh", "electricity", 400_000),
        ("heat_GJ", "heat", 400 * 277.778),
        ("MMBtu/h", "heat", 100 * 293.071),
        ("tons", "cooling", 351.685),
        ("ton-hours", "cooling", 4 * 351.685),
        ("therms", "heat", 400 * 29.3071 / 1.108 * 0.85),
        ("m³", "heat", 400 * 11 / 1.108 * 0.85),
        ("Gas kWh", "heat", 400 / 1.108 * 0.85),
        ("Chiller electricity kW", "cooling", 350),
        ("EUR/MWh", "buy", 0.1),
        ("ct/kWh", "buy", 1),
        ("$/kWh", "sell", 100),
    ],
)
def test_a_hundred_of_each_unit_every_quarter_hour(read, heading, target, kw):
    case = Case(gas=Gas(basis=HeatingValue.HHV, kwh_per_m3=11))
    reading = read(plain([100] * 96, times(96, minutes=15), heading), target, case)
    assert reading.series.values == pytest.approx(kw, rel=1e-5)


@pytest.mark.parametrize(
    ("text", "option", "answer", "total"),
    [
        (plain(heading="load"), "unit", "MW", sum(KW) * 1000),
        (plain(heading="Block W"), "unit", "kW", sum(KW)),
        (plain(heading="kWh x1000"), "unit", "MWh", sum(KW) * 1000),
        ("Contract: 500 kW\n" + plain(heading="load"), "unit", "kWh", sum(KW)),
        (table("time,A kW,B kW", "{t:%Y-%m-%d %H:%M},1,{v}"), "column", "B kW", sum(KW)),
        (table("time,id,kW", "{t:%Y-%m-%d %H:%M},a,1\n{t:%Y-%m-%d %H:%M},b,{v}"), "column", "a kW", 72),
        (plain(heading="heat_kw"), "column", "heat_kw", sum(KW)),
        (table("time;kW", "{t:%Y-%m-%d %H:%M};1.250"), "decimal", "comma", 72 * 1250),
        (table("time,kW", "{t:%m/%d/%Y %H:%M},{v}", values=[2] * 24), "date_order", "mdy", 48),
        (plain(stamps=times(first=START + 9 * HOUR)), "stamps", "end", sum(KW)),
        (table("time,kW", "{t:%Y-%m-%dT%H:%M}Z,{v}"), "time_zone", "UTC", sum(KW)),
        (plain([-3, *KW[1:]]), "negatives", "zero", sum(KW[1:])),
        (plain(np.cumsum([900, *KW]).tolist(), heading="kWh"), "cumulative", "yes", sum(KW)),
    ],
    ids=lambda value: str(value)[:10],
)
def test_ambiguity_is_a_question_that_its_option_answers(read, text, option, answer, total):
    with pytest.raises(QuestionError, match="--" + option.replace("_", "-")) as asked:
        merge(BLANK, read(text), ImportOptions())
    assert answer in asked.value.question.choices
    reading = read(text, **vars(ImportOptions().answered(asked.value.question, answer)))
    assert reading.figures["total_kwh"] == pytest.approx(total)
    assert not reading.questions


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        (b"\xd0\xcf\x11\xe0", ".xls"),
        (b"PK\x03\x04", "damaged"),
        (table("time,kW", "{t:%Y-%m-%d %H:%M},{c}"), "more numbers than there are headings"),
        (plain([*KW, 1], [*times(), START]), "different values"),
        (plain(stamps=times(minutes=120)), "120 minutes apart"),
        (table("day,kWh", "{t:%Y-%m-%d},{v}", times(minutes=7 * 1440)), "more than a day apart"),
        (
            table("time,kW", "{t:%d/%m/%Y %H:%M},{v}", times(first=START - 24 * HOUR))
            .replace("11/01/2021", "2021-11-01")
            .replace("12/01/2021", "2021-12-01"),
            "swapped day and month",
        ),
        (plain(heading="therms"), "not a unit of electricity"),
        ("kW\n" + "1\n" * 100, "not a whole year"),
        ("1\n" * 1_000_001, "1,000,000 rows"),
    ],
    ids=lambda value: str(value)[:10].encode("ascii", "ignore").hex(),
)
def test_a_refusal_names_its_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_limits_on_size(read, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_MB", 1)
    monkeypatch.setattr(files, "MAX_UNPACKED_MB", 1)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", " " * 2**21)
    with pytest.raises(InputError, match="unpacks to more than"):
        read((tmp_path / "big.xlsx").read_bytes())
    with pytest.raises(InputError, match="larger than"):
        read(" " * 2**21)


def test_a_bare_column_takes_the_year_of_the_case_and_warns_of_its_weekends(read):
    days = times(8760, dt.datetime(2017, 1, 1))
    reading = read("\n".join("1,5" if day.weekday() > 4 else "9,5" for day in days), unit="kW")
    assert reading.figures["total_kwh"] == 24 * (105 * 1.5 + 260 * 9.5)
    assert str(reading.series.starts[0]) == "2025-01-01T00:00"
    assert "--year 2023" in " ".join(reading.notes)  # it starts on a Sunday, as 2017 does


@pytest.mark.parametrize(("day", "hours"), [("2021-03-28", 23), ("2021-10-31", 25)])
def test_numbered_hours_on_the_day_of_a_clock_change(read, day, hours):
    reading = read("Date,Hour,kW\n" + "".join(f"{day},{hour + 1},{KW[hour]}\n" for hour in range(hours)))
    assert reading.series.values.tolist() == KW[:hours]
    assert str(reading.series.starts[-1]) == f"{day}T23:00"


def test_a_step_that_changes_within_the_file(read):
    stamps = times(48) + times(96, START + 48 * HOUR, 15)
    reading = read(plain([8] * 48 + [2] * 96, stamps, "kWh"))
    assert (reading.values, reading.series.values.tolist()) == (144, [8] * 288)


@pytest.mark.parametrize("seed", range(60))
def test_a_series_written_in_a_random_dialect_is_read_back(read, seed):
    pick = random.Random(seed).choice
    zone, step, at_end = ZoneInfo(pick(["Europe/Berlin", "America/Denver", "UTC"])), pick([5, 15, 30, 60]), pick([0, 1])
    first = pick([(2021, 3, 12), (2021, 3, 26), (2021, 10, 29), (2021, 11, 5), (2020, 2, 27), (2019, 12, 30)])
    utc = times(4 * 1440 // step + 1, dt.datetime(*first, tzinfo=zone).astimezone(dt.UTC), step)
    local = [time.astimezone(zone) for time in utc]
    values = np.random.default_rng(seed).uniform(1, 5000, len(local) - 1).round(2)
    separator, marks = pick(";\t|,"), pick([",.", ".,", " ,", "'."])
    date = pick(["%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%Y-%m-%d", "%d %b %Y"])
    stamp = pick([f"{date} %H:%M", f"{date}{separator}%H:%M:%S", f"{date} %I:%M %p", "%Y-%m-%dT%H:%M:%S%z"])
    numbers = [f"{value:,.2f}".translate(str.maketrans(",.", marks)) for value in values]
    lines = [f'{time.strftime(stamp)}{separator}"{n}"' for time, n in zip(local[at_end:], numbers, strict=False)]
    header = separator.join(["Date"] * (stamp.count(separator) + 1) + ["kWh"])
    text = pick(["\n", "\r\n", "\r"]).join([pick(["", "Zähler 7"]), header, *lines])
    reading = read(text.encode(pick(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    assert reading.series.values == pytest.approx(values * 60 / step)
    assert reading.series.starts[0] == local[0].replace(tzinfo=None)
    assert reading.series.starts[-1] == local[-2].replace(tzinfo=None)


@pytest.mark.parametrize("form", FORMS)
def test_a_damaged_file_is_read_or_refused(read, form):
    generator = random.Random(form)
    for _ in range(8):
        data = bytearray(FORMS[form].encode())
        for _ in range(generator.choice([1, 5, 40])):
            at = generator.randrange(len(data) + 1)
            data[at : at + generator.choice([0, 1, 30])] = generator.choices(b'0129,;.:-/" \n\xb2e', k=2)
        try:
            assert np.isfinite(read(bytes(data)).figures["total_kwh"])
        except InputError as error:
            assert error.problems[0].remedy


def weekly(first, count, minutes=60, heading="kW"):
    """100 times the weekday, plus the hour."""
    stamps = times(count, first, minutes)
    return plain([100 * time.weekday() + time.hour for time in stamps], stamps, heading)


def assert_is_weekly(series):
    assert series.values.tolist() == [100 * time.weekday() + time.hour for time in series.starts.tolist()]


def test_a_part_year_needs_consent_and_is_filled_by_weekday(read):
    reading = read(weekly(dt.datetime(2024, 5, 6), 14 * 24))
    with pytest.raises(QuestionError, match="lacks 352 days.*--fill-gaps"):
        merge(BLANK, reading, ImportOptions())
    case = merge(BLANK, reading, ImportOptions(fill_gaps=True)).case
    assert case.demand.form is DemandForm.FULL_YEAR
    assert len(case.year_demand.electricity_kw.values) == 8784
    assert_is_weekly(case.year_demand.electricity_kw)


def test_a_short_gap_is_filled_and_listed_in_a_year_from_july(read):
    text = weekly(dt.datetime(2021, 7, 1), 8760).replace("2021-08-03 10:00,110", "2021-08-03 10:00,n/a")
    merged = merge(BLANK, read(text), ImportOptions())
    assert_is_weekly(merged.case.year_demand.electricity_kw)
    assert "2021-08-03 10:00 (60 min)" in merged.notes[0]


def test_a_meter_file_ends_the_splitting_of_monthly_bills(read):
    splitting = replace(BLANK, demand=replace(BLANK.demand, split_electricity_bills=True))
    merged = merge(splitting, read(weekly(dt.datetime(2021, 1, 1), 8760)), ImportOptions())
    assert not merged.case.demand.split_electricity_bills and "is now No" in merged.notes[-1]


@pytest.mark.parametrize(("year", "first"), [(None, "2022"), (2021, "2021")])
def test_one_year_is_cut_from_a_longer_file(read, year, first):
    merged = merge(BLANK, read(weekly(dt.datetime(2020, 12, 1), 19_000)), ImportOptions(year=year))
    starts = merged.case.year_demand.electricity_kw.starts
    assert (str(starts[0]), len(starts)) == (f"{first}-01-01T00:00", 8760)


def test_a_second_carrier_is_aligned_by_weekday_at_the_finer_step(read):
    case = merge(BLANK, read(weekly(dt.datetime(2024, 1, 1), 8784)), ImportOptions()).case
    merged = merge(case, read(weekly(dt.datetime(2017, 4, 1), 17_520, 30), "heat"), ImportOptions())
    demand = merged.case.year_demand
    assert np.array_equal(demand.heat_kw.starts, demand.electricity_kw.starts)
    assert (str(demand.heat_kw.starts[0]), len(demand.heat_kw.starts)) == ("2024-01-01T00:00", 17_568)
    assert_is_weekly(demand.heat_kw)
    assert_is_weekly(demand.electricity_kw)
    assert "same weekday" in merged.notes[-1]


def test_utc_prices_move_to_the_local_clock_and_unused_ones_are_named(read):
    text = table("time,€/MWh", "{t:%Y-%m-%dT%H:%M}Z,{v}", times(8760, dt.datetime(2020, 12, 31, 23)), range(8760))
    reading = read(text, "buy", time_zone="Europe/Berlin")
    merged = merge(BLANK, reading, ImportOptions())
    prices = merged.case.year_prices.buy_per_kwh
    assert prices.values[prices.starts == np.datetime64("2021-07-01T00:00")] == pytest.approx([(181 * 24 - 1) / 1000])
    assert "No tariff in use" in merged.notes[-1]
    spot = replace(BLANK, tariffs=(replace(BLANK.tariffs[0], spot=True),))
    assert merge(spot, reading, ImportOptions()).notes == ()


@pytest.mark.parametrize(
    ("name", "options", "values", "figures"),
    [
        ("meters/lastgang_2021_period_start.csv", {}, 35_040, [3_552_668.8, 1787.04]),
        ("meters/lastgang_2012_no_header.csv", {"unit": "kW"}, 35_136, [1_398_843.8, 337.8]),
        ("meters/greenbutton_comed_30min.csv", {}, 3264, [546.36, 5.2]),
        ("meters/uk_hh_day_by_48.csv", {}, 88 * 48, [8284.252, 18.046]),
        ("meters/eplusmtr_2days.csv", {}, 48, [611.92]),
        ("prices/entsoe_2019_old_header.csv", {}, 8760, [37.667]),
        ("prices/entsoe_2020.csv", {}, 35_136, [30.343]),
        ("prices/smard_2024_hourly.csv", {"column": "Deutschland/Luxemburg"}, 8784, [78.512]),
        ("prices/omie_20200329_23h.txt", {"column": "marginal en el sistema espanol"}, 23, []),
    ],
)
def test_real_exports(shared, name, options, values, figures):
    target = "buy" if name.startswith("prices") else "electricity"
    reading = read_series(shared / "data" / name, target, BLANK, ImportOptions(**options))
    assert reading.values == values
    assert list(reading.figures.values())[: len(figures)] == pytest.approx(figures, rel=2e-5)


def test_minutes_are_averaged_and_unlike_steps_share_the_sheets(read):
    consent = ImportOptions(fill_gaps=True)
    case = merge(BLANK, read(plain([index % 15 for index in range(1440)], times(1440, minutes=1))), consent).case
    demand = merge(case, read(plain([3] * 240, times(240, minutes=6)), "heat"), consent).case.year_demand
    assert (demand.electricity_kw.values.tolist(), demand.heat_kw.values.tolist()) == ([7] * 35_040, [3] * 35_040)
