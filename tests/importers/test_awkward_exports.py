"""Exports that are easily misread. Each synthetic file is written from a known series, which must come back."""

import csv
import datetime as dt
import random
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pytest

from trigen_xl.importers.merge import merge
from trigen_xl.importers.options import ImportOptions, QuestionError
from trigen_xl.importers.read import read_series
from trigen_xl.model.case import Case
from trigen_xl.model.messages import InputError

MINUTE = dt.timedelta(minutes=1)
BERLIN, LONDON, CHICAGO, SYDNEY = "Europe/Berlin", "Europe/London", "America/Chicago", "Australia/Sydney"
# A zone, and the day before its clock changes.
SPRINGS = [(BERLIN, "2024-03-30"), (LONDON, "2022-03-26"), (CHICAGO, "2023-03-11"), (SYDNEY, "2023-09-30")]
AUTUMNS = [(BERLIN, "2023-10-28"), (LONDON, "2021-10-30"), (CHICAGO, "2022-11-05"), (SYDNEY, "2024-04-06")]
WINTER, SUMMER = (BERLIN, "2023-01-16"), (BERLIN, "2023-07-17")


def periods(when=WINTER, step=60, days=3, seed=0):
    """Whole local days. `step` is minutes, or a function of the minutes gone by.

    t and e are a period's start and end on the local clock, u its start in UTC, p its kW or price and q its kWh.
    old_t and old_e are read off the old clock at the moment of a change.
    """
    zone, generator = ZoneInfo(when[0]), random.Random(seed)
    midnight = dt.datetime.fromisoformat(when[1]).replace(tzinfo=zone)
    first, end = midnight.astimezone(dt.UTC), (midnight + dt.timedelta(days)).astimezone(dt.UTC)
    found, now = [], first
    while now < end:
        minutes = step((now - first) // MINUTE) if callable(step) else step
        after, level = now + minutes * MINUTE, generator.randrange(100, 9000) * 0.12
        old_t, old_e = ((each - MINUTE).astimezone(zone).replace(tzinfo=None) + MINUTE for each in (now, after))
        times = {"t": now.astimezone(zone), "e": after.astimezone(zone), "u": now, "ue": after}
        numbers = {"p": round(level, 2), "q": round(level * minutes / 60, 4), "minutes": minutes}
        found.append(SimpleNamespace(**times, **numbers, old_t=old_t, old_e=old_e))
        now = after
    return found


def lines(line, series):
    return [line.format(**vars(each)) for each in series]


def text(head, line, series):
    return "\n".join([head, *lines(line, series)])


@pytest.fixture
def read(tmp_path):
    def read(content, target="electricity", **options):
        path = tmp_path / "export.csv"
        content = "\n".join(content) if isinstance(content, list) else content
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_series(path, target, Case(), ImportOptions(**options))

    return read


def assert_gives(reading, series, asks=()):
    step = int(np.gcd.reduce([each.minutes for each in series]))
    parts = [(each, minute) for each in series for minute in range(0, each.minutes, step)]
    assert reading.series.starts.tolist() == [each.t.replace(tzinfo=None) + at * MINUTE for each, at in parts]
    levels = reading.series.values * (1 if reading.is_demand else 1000)
    assert levels == pytest.approx([each.p for each, _ in parts], abs=1e-4)
    assert reading.values == len(series)
    assert [question.option for question in reading.questions] == list(asks)


def test_each_shared_kind_of_file_gives_its_right_reading(shared):
    folder = shared / "faults" / "files"
    with (folder / "index.tsv").open(encoding="utf-8") as index:
        rows = list(csv.DictReader(index, delimiter="\t"))
    assert len(rows) >= 18
    for row in rows:
        flags = [flag.strip().partition(" ") for flag in row["flags"].split("--")[1:]]
        options = {name.replace("-", "_"): value or True for name, _, value in flags}
        target = options.pop("as", "buy" if row["import"] == "prices" else "electricity")
        reading = read_series(folder / row["file"], target, Case(), ImportOptions(**options))
        right = {key: float(row[key]) for key in ("values", "total_kwh", "peak_kw", "mean_per_mwh") if row[key]}
        assert {key: reading.to_json()[key] for key in right} == pytest.approx(right, abs=6e-4), row["file"]
        assert reading.to_json()["first"] == row["first"], row["file"]
        assert not np.isnan(reading.series.values).any(), row["file"]
        asked = [question.option for question in reading.questions]
        assert asked == ["cumulative"] * (row["file"] == "running-total-idle.csv"), row["file"]


@pytest.mark.parametrize("when", SPRINGS[::2] + AUTUMNS[::2])
@pytest.mark.parametrize("step", [15, 60])
@pytest.mark.parametrize(
    ("head", "line"),
    [
        ("Day,From,To,kWh", "{t:%Y-%m-%d},{old_t:%H:%M},{e:%H:%M},{q}"),
        ("Day,From,To,kWh", "{t:%Y-%m-%d},{t:%H:%M},{old_e:%H:%M},{q}"),
        ("Period,kWh", "{old_t:%Y-%m-%d %H:%M} - {old_e:%Y-%m-%d %H:%M},{q}"),
        ("Start,kWh", "{old_t:%Y-%m-%d %H:%M},{q}"),
        ("End,kWh", "{e:%Y-%m-%d %H:%M},{q}"),
    ],
)
def test_the_stamp_at_a_change_may_be_read_off_either_clock(read, when, step, head, line):
    series = periods(when, step)
    assert_gives(read(text(head, line, series), time_zone=when[0]), series)
    assert read(text(head, line, series)).series.values == pytest.approx([each.p for each in series])


@pytest.mark.parametrize(
    ("ours", "theirs", "column"),
    [
        (["", "Period,Usage Delivered (kWh)"], ["", "Period,Usage Received (kWh)"], None),
        (["Zeit,Bezug kWh"], ["Zeit,Einspeisung kWh"], None),
        (["Energy delivered", "Time,kWh"], ["Energy received", "Time,kWh"], None),
        (["Delivered period,kWh"], ["Received period,kWh"], None),
        (["Meter,4711", "Time,kWh"], ["Meter,4712", "Time,kWh"], "4711"),
    ],
)
@pytest.mark.parametrize("export_first", [False, True])
def test_blocks_under_their_own_headings_are_channels(read, ours, theirs, column, export_first):
    series, content = periods(AUTUMNS[0], 30), ["Report"]
    for day in sorted({each.t.date() for each in series}):
        own = [each for each in series if each.t.date() == day]
        blocks = [ours + lines("{t:%Y-%m-%d %H:%M},{q}", own), theirs + lines("{t:%Y-%m-%d %H:%M},0.5", own)]
        for block in blocks[:: -1 if export_first else 1]:
            content += [f"Data for {day}", *block]
    assert_gives(read(content, column=column), series)


def test_a_heading_on_each_page_parts_nothing_unless_its_unit_changes(read):
    series = periods()
    first, rest = (text("Time,kWh", "{t:%Y-%m-%d %H:%M},{q}", part) for part in (series[:30], series[30:]))
    assert_gives(read([first, "Page 2", rest]), series)
    with pytest.raises(QuestionError, match="Which column"):
        read([first, rest.replace("kWh", "MWh")])


@pytest.mark.parametrize(("when", "hour"), [(AUTUMNS[0], 3), (AUTUMNS[2], 2)])
@pytest.mark.parametrize(
    ("usual", "extra", "padding", "at_end"),
    [
        ("H{n}", "H{n}DST", "", False),
        ("HE {n:02}", "HE {n:02}*", "0", False),
        ("{n}", "{n}X", "-", False),
        ("Hour {n}", "Hour {n} (2)", "", True),
        ("Stunde {n}", "Stunde {n}B", "0", False),
        ("{n}", "DST", "", False),
        ("{n}", "Extra hour", "", True),
        ("{n:02}:00", "{n:02}:00 DST", "", False),
        ("{n:02}:00", "{n:02}:00", "0", False),
    ],
)
def test_a_column_for_the_hour_that_comes_twice(read, when, hour, usual, extra, padding, at_end):
    def row(first, cells, second_turn):
        at = 24 if at_end else hour
        return ",".join([first, *cells[:at], second_turn, *cells[at:]])

    series = periods(when)
    content = [row("Date (kW)", [usual.format(n=n) for n in range(1, 25)], extra.format(n=hour))]
    for day in (series[:24], series[24:49], series[49:]):
        cells = lines("{p}", day)
        second_turn = cells.pop(hour) if len(cells) == 25 else padding
        content.append(row(f"{day[0].t:%Y-%m-%d}", cells, second_turn))
    assert_gives(read(content), series)


@pytest.mark.parametrize("when", [WINTER, SPRINGS[0], AUTUMNS[0]])
@pytest.mark.parametrize(
    ("coarse", "fine", "filler", "place", "stamp"),
    [(60, 15, "-", 0, "t"), (60, 15, "", 3, "e"), (60, 30, "n/a", 1, "t"), (30, 5, "", 0, "t"), (60, 15, "0", 0, "t")],
)
def test_a_value_in_every_few_rows_is_that_of_the_longer_step(read, when, coarse, fine, filler, place, stamp):
    series, count = periods(when, coarse), coarse // fine
    stamps = lines(f"{{{stamp}:%d.%m.%Y %H:%M}}", periods(when, fine))
    cells = [series[at // count].q if at % count == place else filler for at in range(len(stamps))]
    reading = read(["Zeit;kWh", *map("{};{}".format, stamps, cells)], time_zone=BERLIN, decimal="point")
    assert_gives(reading, series)
    assert "count as gaps" not in " ".join(reading.notes)


def test_a_market_that_begins_to_fill_its_quarter_hours(read):
    series = periods(step=lambda gone: 60 if gone < 2000 - 20 else 15)
    prices = {each.u: each.p for each in series}
    rows = [f"{each.t:%Y-%m-%d %H:%M},{prices.get(each.u, '-')}" for each in periods(step=15)]
    assert_gives(read(["Time,EUR/MWh", *rows], "buy"), series)


def test_a_few_missing_values_are_gaps_and_no_longer_step(read):
    series = periods(step=15)
    rows = lines("{t:%Y-%m-%d %H:%M},{q}", series)
    holes = [at for at in range(40, 72) if at % 4]
    emptied = [row[:17] if at in holes else row for at, row in enumerate(rows)]
    dropped = [row for at, row in enumerate(rows) if not (100 < at < 130 and at % 2)]
    for content, gaps in ((emptied, 24), (dropped, 15)):
        reading = read(["Time,kWh", *content])
        assert (reading.step_minutes, np.isnan(reading.series.values).sum()) == (15, gaps)


@pytest.mark.parametrize("when", [SPRINGS[0], AUTUMNS[0]])
@pytest.mark.parametrize(
    "line",
    [
        "{t:%Y-%m-%d} Kl. {t:%H}-{e:%H};{p}",
        "{t:%d.%m.%Y} klo {t.hour}–{e.hour};{p}",
        "{t:%d.%m.%Y} {t:%H} - {e:%H} Uhr;{p}",
        "{t:%d.%m.%Y} godz. {t:%H}-{e:%H};{p}",
        "{t:%d/%m/%Y} de {t:%H}h à {e:%H}h;{p}",
        "{t:%d.%m.%Y} kl {t:%H.%M}-{e:%H.%M};{p}",
        "{t:%d.%m.%Y %H.%M} - {e:%d.%m.%Y %H.%M};{p}",
        "{t:%Y-%m-%d};Kl. {t:%H}-{e:%H};{p}",
        "{t:%Y-%m-%d};{t:%H.%M} - {e:%H.%M};{p}",
        "{t:%d/%m/%Y};{t:%H}h-{e:%H}h;{p}",
        "{t:%Y-%m-%dT%H};{p}",
        "{t:%Y%m%d} {t:%H%M}-{e:%H%M};{p}",
        "{t:%Y年%m月%d日} {t:%H}時-{e:%H}時;{p}",
        "{t:%Y/%m/%d};{t:%H:%M}～{e:%H:%M};{p}",
    ],
)
def test_hours_and_their_ranges_in_many_spellings(read, when, line):
    series = periods(when)
    assert_gives(read(text("Tid;" * line.count(";") + "EUR/MWh", line, series), "buy"), series)


@pytest.mark.parametrize(
    ("encoding", "dash"),
    [("mac_roman", "\xa0-\xa0"), ("mac_roman", " – "), ("mac_roman", "–"), ("cp850", "\xa0-\xa0"), ("cp1252", "–")],
)
def test_a_code_page_is_known_by_what_it_does_not_garble(read, encoding, dash):
    series = periods()
    rows = [f"{each.t:%d-%m-%Y};{each.t:%H}{dash}{each.e:%H};{each.p:,.2f}".replace(",", "\xa0") for each in series]
    reading = read("\r".join(["Dato;Timer;Wärme Süd kW", *rows]).encode(encoding), "heat")
    assert_gives(reading, series)
    assert reading.column == "Wärme Süd kW"


def nem12(series, written):
    rows = ["100,NEM12,202301200000,MDP,RETAIL"]
    for day in sorted({each.t.date() for each in series}):
        own = [each for each in series if each.t.date() == day]
        rows.append(f"200,6001234567,E1,E1,E1,,7,KWH,{written.format(own[0].minutes)},")
        rows.append(f"300,{day:%Y%m%d},{','.join(lines('{q}', own))},A,,,20230120031500,")
    return [*rows, "900"]


@pytest.mark.parametrize("step", [5, 10, 30, lambda gone: 30 if gone < 1440 else 5])
@pytest.mark.parametrize("written", ["{}", "{:02}", "{:03}"])
def test_nem12_in_any_step(read, step, written):
    assert_gives(read(nem12(periods(step=step), written)), periods(step=step))


def test_a_null_day_of_nem12_is_a_gap_and_a_wrong_step_is_refused(read):
    rows = nem12(periods(step=30), "{}")
    rows[4] = rows[4].replace(",A,", ",N,")
    assert np.isnan(read(rows).series.values).sum() == 48
    with pytest.raises(InputError, match="line 3 does not have the periods"):
        read([row.replace("KWH,30", "KWH,60") for row in rows])


def register(series, head="Time,Meter (kWh)", clock="t", first=52_000.0):
    totals = first + np.cumsum([0, *(each.q for each in series)])
    stamps = [*(getattr(each, clock) for each in series), series[-1].e]
    return [head, *(f"{stamp:%Y-%m-%d %H:%M},{total:.4f}" for stamp, total in zip(stamps, totals, strict=True))]


@pytest.mark.parametrize("when", SPRINGS + AUTUMNS)
@pytest.mark.parametrize(
    ("step", "clock"), [(60, "t"), (15, "t"), (30, "old_t"), (lambda m: 60 if m < 900 else 15, "t")]
)
def test_a_running_total_goes_through_clock_changes(read, when, step, clock):
    series = periods(when, step)
    assert_gives(read(register(series, clock=clock), cumulative=True), series)


@pytest.mark.parametrize("busy", [1, 3, 40])
def test_a_running_total_that_mostly_stands_still_is_asked_about(read, busy):
    series = periods(step=15)
    for each in series[: -busy - 5] + series[-5:]:
        each.p = each.q = 0
    assert_gives(read(register(series)), series, asks=["cumulative"])
    assert_gives(read(register(series, "Zeit,Zählerstand kWh")), series)
    assert read(register(series), cumulative=False).figures["total_kwh"] > 288 * 52_000


def test_a_failed_reading_or_a_new_meter_leaves_a_gap_and_no_spike(read):
    series = periods()
    failed = register(series)
    failed[30] = failed[30][:17] + "0"
    exchanged = register(series[:40])[:-1] + register(series[40:], first=3.0)[1:]
    for content, gaps in ((failed, [28, 29]), (exchanged, [39])):
        reading = read(content)
        assert [question.option for question in reading.questions] == ["cumulative"]
        right = [np.nan if at in gaps else each.p for at, each in enumerate(series)]
        assert reading.series.values == pytest.approx(right, nan_ok=True)


def test_a_reading_beside_a_period_may_be_that_of_its_end(read):
    series = periods(AUTUMNS[0])
    totals = 700 + np.cumsum([each.q for each in series])
    content = ["Period,kWh", *map("{},{:.4f}".format, lines("{t:%Y-%m-%d %H:%M} - {e:%H:%M}", series), totals)]
    assert read(content, cumulative=True).questions[0].option == "stamps"
    assert_gives(read(content, cumulative=True, stamps="end", time_zone=BERLIN), series[1:])


def test_a_total_that_starts_again_each_day_is_asked_about(read):
    series = periods(step=30)
    days = [register(series[at : at + 48], first=0.0)[1:-1] for at in (0, 48, 96)]
    assert read(["Time,Energy today (kWh)", *days[0], *days[1], *days[2]]).questions[0].option == "cumulative"


@pytest.mark.parametrize(("old", "new"), [(60, 30), (30, 10), (15, 60), (10, 15), (60, 5), (5, 30)])
@pytest.mark.parametrize("change", [8 * 60, 65 * 60])
@pytest.mark.parametrize(
    ("head", "line"),
    [
        ("Time,kWh", "{t:%Y-%m-%d %H:%M},{q}"),
        ("Time,kWh", "{e:%Y-%m-%d %H:%M},{q}"),
        ("Horodate,kWh,Pas", "{e:%Y-%m-%d %H:%M},{q},PT{minutes}M"),
    ],
)
def test_the_step_may_change_at_any_hour(read, old, new, change, head, line):
    series = periods(step=lambda gone: old if gone < change else new)
    assert_gives(read(text(head, line, series)), series)


def test_rows_that_say_their_length_may_change_it_briefly(read):
    series = periods(step=lambda gone: 60 if 600 <= gone < 720 else 15)
    assert_gives(read(text("From,To,kWh", "{t:%Y-%m-%d %H:%M},{e:%Y-%m-%d %H:%M},{q}", series)), series)


@pytest.mark.parametrize(
    ("head", "line"),
    [
        ("Fra;Til;kWh", "{t:%d-%m-%Y %H.%M};{e:%d-%m-%Y %H.%M};{q}"),
        ("To;From;kWh", "{e:%m/%d/%Y %H:%M};{t:%m/%d/%Y %H:%M};{q}"),
        ("Period;kWh", "{t:%Y-%m-%d %H:%M} - {e:%Y-%m-%d %H:%M};{q}"),
        ("Van;Van;Tot;Tot;kWh", "{t:%d-%m-%Y};{t:%H:%M};{e:%d-%m-%Y};{e:%H:%M};{q}"),
        ("Date;From;To;kWh", "{t:%d-%m-%Y};{t:%H:%M};{e:%H:%M};{q}"),
        ("Time;kWh", "{t:%Y-%m-%d %H:%M};{q}"),
    ],
)
@pytest.mark.parametrize(("step", "count", "first"), [(60, 72, False), (60, 24, True), (15, 96, False)])
def test_totals_among_the_steps_are_left_out(read, head, line, step, count, first):
    series, rows = periods(step=step), []
    for at in range(0, len(series), count):
        part = series[at : at + count]
        total = SimpleNamespace(t=part[0].t, e=part[-1].e, q=round(sum(each.q for each in part), 2))
        rows += [total, *part] if first else [*part, total]
    reading = read(text(head, line, rows), decimal="point")
    assert_gives(reading, series)
    assert f"{len(series) // count} rows are totals" in " ".join(reading.notes)


def test_hourly_totals_among_quarter_hours_are_left_out(read):
    series, line = periods(step=15), "{t:%Y-%m-%d %H:%M},{e:%Y-%m-%d %H:%M},{q}"
    assert_gives(read(text("From,To,kWh", line, sorted(series + periods(), key=lambda each: each.u))), series)


def flat(heading, value="2", title=""):
    return text(f"{title}\nTime;{heading}", "{t:%Y-%m-%d %H:%M};" + value, periods())


@pytest.mark.parametrize(
    ("heading", "encoding", "kw"),
    [
        ("実績(万kW)", "utf-8", 2e4),
        ("実績(万kW)", "cp932", 2e4),
        ("使用量（千ｋＷｈ）", "cp932", 2e3),
        ("使用量(kWh)", "cp932", 2),
        ("負荷 百万kWh", "utf-8", 2e6),
        ("수요(만kW)", "utf-8", 2e4),
        ("Verbrauch in Tsd. kWh", "cp1252", 2e3),
        ("Mio. kWh", "utf-8", 2e6),
        ("Use (thousands of kWh)", "utf-8", 2e3),
        ("Meter 1 kWh", "utf-8", 2),
        ("Feeder 110 kW", "utf-8", 2),
        ("kWh/10min", "utf-8", 2),
        ("Mill kWh", "utf-8", 2),
    ],
)
def test_a_word_that_multiplies_the_unit(read, heading, encoding, kw):
    assert read(flat(heading).encode(encoding)).figures["peak_kw"] == pytest.approx(kw)


@pytest.mark.parametrize(
    ("content", "target"),
    [
        *((flat(heading), "electricity") for heading in ("kW x10", "kWh×100", "(0.1 kWh)", "10³ kWh", "[10 kW]")),
        *((flat(heading), "electricity") for heading in ("kWh/10", "mil kWh", "kWh (thousands)", "1e3 kWh", "百kW")),
        (flat("负荷(万kW)").encode("gbk"), "electricity"),
        (flat("Load (тыс. kWh)").encode("cp1251"), "electricity"),
        (flat("kWh", title="All values in thousands"), "electricity"),
        *((flat(heading), "buy") for heading in ("k€/MWh", "EUR/100 kWh", "千円/MWh")),
    ],
    ids=range(16),
)
def test_any_other_multiple_is_asked_about(read, content, target):
    with pytest.raises(QuestionError, match="--unit"):
        read(content, target)


def test_the_user_may_give_a_multiple_and_is_asked_about_a_meter_multiplier(read):
    assert read(flat("kW x10"), unit="10 kW").figures["peak_kw"] == 20
    content = flat("kWh", title="Meter multiplier;40")
    (question,) = read(content).questions
    assert [read(content, unit=unit).figures["peak_kw"] for unit in question.choices] == [2, 80]
    assert not read(flat("kWh", title="Meter multiplier;1")).questions


def test_a_dear_kwh_in_unknown_money_may_be_in_cents(read):
    assert read(flat("snt/kWh", "8"), "buy").figures["mean_per_mwh"] == pytest.approx(80)
    assert read(flat("hal/kWh", "8"), "buy").questions[0].option == "unit"
    assert not read(flat("kr/kWh", "0.8"), "buy").questions


def on_clock(series, zone):
    return [SimpleNamespace(**vars(each) | {"t": each.u.astimezone(ZoneInfo(zone))}) for each in series]


@pytest.mark.parametrize("zone", [BERLIN, LONDON, "Europe/Helsinki", CHICAGO, "Atlantic/Cape_Verde"])
@pytest.mark.parametrize("day", ["2023-01-16", "2023-10-28"])
@pytest.mark.parametrize("step", [15, 60])
def test_whole_utc_days_have_stamps_at_the_start_in_every_zone(read, zone, day, step):
    series = on_clock(periods(("UTC", day), step), zone)
    assert_gives(read(text("Time (UTC),kW", "{u:%Y-%m-%d %H:%M},{p}", series), time_zone=zone), series)
    assert_gives(read(text("UTC,Local,kW", "{u:%Y-%m-%d %H:%M},{t:%Y-%m-%d %H:%M},{p}", series)), series)


@pytest.mark.parametrize("when", [WINTER, SUMMER, SPRINGS[1], AUTUMNS[1], AUTUMNS[2], (LONDON, "2023-07-17")])
@pytest.mark.parametrize(
    ("head", "line"),
    [
        ("HourUTC;HourDK", "{u:%Y-%m-%d %H:%M};{t:%Y-%m-%d %H:%M}"),
        ("TIMEUTC;TIME", "{u:%Y-%m-%d %H:%M};{t:%Y-%m-%d %H:%M}"),
        ("Ortszeit;GMTZeit", "{t:%d.%m.%Y %H:%M};{u:%d.%m.%Y %H:%M}"),
        ("stamp;time", "{u:%Y-%m-%dT%H:%M}Z;{t:%Y-%m-%d %H:%M}"),
        ("Heure TU;Heure locale", "{u:%Y-%m-%d %H:%M};{t:%Y-%m-%d %H:%M}"),
        ("utc_end;local_end", "{ue:%Y-%m-%d %H:%M};{e:%Y-%m-%d %H:%M}"),
        ("Date UTC;Time UTC;Date;Time", "{u:%Y-%m-%d;%H:%M};{t:%Y-%m-%d;%H:%M}"),
        ("Date;Time (UTC);Time (local)", "{t:%Y-%m-%d};{u:%H:%M};{t:%H:%M}"),
        ("Start UTC;End UTC;Start;End", "{u:%Y-%m-%d %H:%M};{ue:%Y-%m-%d %H:%M};{t:%Y-%m-%d %H:%M};{e:%Y-%m-%d %H:%M}"),
    ],
)
def test_one_moment_on_two_clocks_is_read_on_the_local_one(read, when, head, line):
    series = periods(when)
    assert_gives(read(text(head + ";EUR/MWh", line + ";{p}", series[::-1]), "buy"), series)


@pytest.mark.parametrize(
    ("head", "line"),
    [
        ("HourUTC,kW", "{u:%Y-%m-%d %H:%M},{p}"),
        ("All times are in UTC\nTime,kW", "{u:%Y-%m-%d %H:%M},{p}"),
        ("Time,Time zone,kW", "{u:%Y-%m-%d %H:%M},UTC,{p}"),
        ("Start,End (GMT),kW", "{u:%Y-%m-%d %H:%M},{ue:%Y-%m-%d %H:%M},{p}"),
        ("Date (UTC),Hour,kW", "{u:%Y-%m-%d},{u.hour},{p}"),
    ],
)
def test_utc_is_noticed_wherever_the_file_says_it(read, head, line):
    series = periods(SUMMER)
    assert read(text(head, line, series)).questions[0].option == "time_zone"
    assert_gives(read(text(head, line, series), time_zone=BERLIN), series)


@pytest.mark.parametrize("head", ["Dutch time,kW", "Made on 2023-02-01 10:00 UTC\nTime,kW", "Time (GMT/BST),kW"])
def test_what_only_looks_like_utc(read, head):
    assert_gives(read(text(head, "{t:%Y-%m-%d %H:%M},{p}", periods())), periods())


@pytest.mark.parametrize("when", [WINTER, SUMMER, SPRINGS[0], AUTUMNS[0]])
@pytest.mark.parametrize("site", [BERLIN, "Europe/Lisbon", "Europe/Helsinki"])
def test_a_market_on_cet_moves_to_the_clock_of_the_site(read, when, site):
    series = periods(when)
    content = text("MTU (CET/CEST),EUR/MWh", "{t:%d.%m.%Y %H:%M} - {e:%d.%m.%Y %H:%M},{p}", series)
    assert_gives(read(content, "buy", time_zone=site), on_clock(series, site))


def test_a_short_name_may_mean_a_clock_on_another_continent(read):
    content = text("Time (CST),kW", "{t:%Y-%m-%d %H:%M},{p}", periods())
    assert_gives(read(content, time_zone="Asia/Shanghai"), periods())


@pytest.mark.parametrize(("day", "zone", "standard"), [("2023-09-30", SYDNEY, -10), ("2023-07-01", LONDON, 0)])
def test_a_meter_that_ignores_summer_time(read, day, zone, standard):
    series = periods((f"Etc/GMT{standard:+}", day), 30)
    assert_gives(read(nem12(series, "{}"), time_zone=zone, standard_time=True), on_clock(series, zone))
    with pytest.raises(InputError, match="shows clock changes"):
        read(text("Time,kW", "{t:%Y-%m-%d %H:%M},{p}", periods(AUTUMNS[0])), time_zone=BERLIN, standard_time=True)
    with pytest.raises(InputError, match="Give --time-zone too"):
        ImportOptions(standard_time=True)


def test_a_fixed_offset_in_the_heading_moves_to_summer_time(read):
    series = periods(("Etc/GMT-1", "2024-03-30"))
    content = text("Time (UTC+1),kW", "{t:%Y-%m-%d %H:%M},{p}", series)
    assert_gives(read(content, time_zone=BERLIN), on_clock(series, BERLIN))
    assert_gives(read(content), series)


@pytest.mark.parametrize(
    ("head", "line", "step", "rows"),
    [
        ("Time,kW", "{t:%Y-%m-%d %H:%M},{p}", 60, slice(0, 49)),  # from midnight to midnight
        ("Time,kW", "{t:%Y-%m-%d %H:%M},{p}", 15, slice(1, None)),  # the first row is missing, or the last
        ("Time,kW", "{t:%Y-%m-%d %H:%M},{p}", 60, slice(1, 60)),
        ("Time,kW", "{t:%Y-%m-%d %H:%M},{p}", 60, slice(9, 49)),
        ("Datum van meting,kW", "{e:%Y-%m-%d %H:%M},{p}", 15, slice(None)),
        ("Time,kW", "{e:%Y-%m-%dT%H:%M%z},{p}", 60, slice(None)),  # these are whole UTC days too
    ],
)
def test_weak_evidence_for_the_side_is_a_question(read, head, line, step, rows):
    series = periods(step=step)[rows]
    with pytest.raises(QuestionError, match="--stamps"):
        merge(Case(), read(text(head, line, series)), ImportOptions())
    assert_gives(read(text(head, line, series), stamps="end" if "{e" in line else "start"), series)


@pytest.mark.parametrize(("first_hour", "shift"), [(6, -6), (23, 1)])
def test_a_gas_or_trading_day_runs_through_midnight(read, first_hour, shift):
    series = periods(days=5)[first_hour:][:72]
    rows = [f"{each.t + 60 * shift * MINUTE:%Y-%m-%d},{each.t:%H:%M},{each.p}" for each in series]
    assert_gives(read(["Day,Start,kW", *rows]), series)


@pytest.mark.parametrize("date", ["%Y/%m/%d", "%Y/%-m/%-d", "%Y.%m.%d"])
def test_a_workbook_of_text_with_the_year_first(tmp_path, date):
    series, book = periods(step=15), openpyxl.Workbook()
    book.active.append(["Data", "Hora", "Consumo (kW)", "Estado"])
    for each in series:
        day = date.replace("%-m", str(each.e.month)).replace("%-d", str(each.e.day))
        book.active.append([each.e.strftime(day), f"{each.e:%H:%M}", str(each.p), "Real"])
    book.save(tmp_path / "meter.xlsx")
    assert_gives(read_series(tmp_path / "meter.xlsx", "electricity", Case(), ImportOptions()), series)


@pytest.mark.parametrize("when", AUTUMNS)
@pytest.mark.parametrize(("step", "by_zone"), [(60, False), (5, False), (30, True)])
def test_several_zones_on_the_one_day_of_25_hours(read, when, step, by_zone):
    day_of_change = (when[0], str(dt.date.fromisoformat(when[1]) + dt.timedelta(1)))
    zones = {name: periods(day_of_change, step, 1, name) for name in ("NORTHWEST", "WEST")}
    blocks = [lines(f"{{t:%Y-%m-%d %H:%M}},6{len(name)},{name},{{p}},1.5", own) for name, own in zones.items()]
    rows = [row for group in (blocks if by_zone else zip(*blocks, strict=True)) for row in group]
    reading = read(["Time,PTID,Name,LBMP ($/MWh),Losses ($/MWh)", *rows], "buy", column="west")
    assert_gives(reading, zones["WEST"])


def test_two_columns_together_name_a_channel(read):
    line = "\n".join(
        f"{{t:%Y-%m-%d %H:%M}},{meter},{way},{'{p}' if (meter, way) == ('B', 'import') else 1}"
        for meter in "AB"
        for way in ("import", "export")
    )
    assert_gives(read(text("Time,Meter,Direction,kW", line, periods()), column="B import"), periods())


def test_a_column_is_not_chosen_for_its_unit_alone_nor_taken_if_it_is_export(read):
    with pytest.raises(QuestionError, match="Main meter.*Kitchen"):
        read(flat("Main meter;Kitchen (kWh)", "90;2"))
    assert read(flat("Export kWh")).questions[0].option == "column"
    assert read(flat("Electricity kW;Import kW", "9;2"), "heat").questions[0].option == "column"
    assert not read(flat("Electricity kW;Therms", "9;2"), "heat").questions
    assert not read(flat("Export kWh"), column="export").questions
    assert read(flat("Received kWh;Returned kWh", "9;2")).column == "Received kWh"
    assert read(flat("Production kWh;Consommation kWh;Pas", "2;9;60min")).column == "Consommation kWh"
    with pytest.raises(QuestionError, match="Which column"):
        read(flat("Production hall kWh;Office consumption kWh", "9;2"))


def test_whole_hundreds_beside_a_doubtful_mark_raise_the_question(read):
    content = flat("kW", "1,250").replace("1,250", "987", 1)
    with pytest.raises(QuestionError, match="--decimal"):
        read(content)
    assert read(content, decimal="point").figures["peak_kw"] == 1250


def test_three_decimals_after_spaced_thousands(read):
    assert read(flat("kW", "8\xa0214,500")).figures["peak_kw"] == 8214.5


def test_watts_with_three_decimals_may_be_thousands(read):
    with pytest.raises(QuestionError, match="--decimal"):
        read(flat("W", "86,731"))


@pytest.mark.parametrize("when", [SUMMER, AUTUMNS[0]])
def test_two_clocks_as_date_numbers_above_a_row_of_units(read, when):
    def serial(time):
        return (time.replace(tzinfo=None) - dt.datetime(1899, 12, 30)) / dt.timedelta(1)

    series = periods(when)
    rows = [f"{serial(each.u)},{serial(each.t)},{each.p}" for each in series]
    assert_gives(read(["UTC,Local,Price (EUR/MWh)", ",,€", *rows], "buy"), series)


def test_a_stray_byte_or_capital_changes_no_name(read):
    content = text("Zeit,Zähler,kW", "{t:%Y-%m-%d %H:%M},Süd,{p}\n{t:%Y-%m-%d %H:%M},Nord,1", periods())
    damaged = content.replace("Süd", "SÜD", 1).encode().replace("ä".encode(), b"\xe4")
    assert_gives(read(damaged, column="Süd"), periods())


def test_the_first_of_each_month_is_not_taken_for_twelve_days_of_january(read):
    rows = [f"01/{month:02}/2023 {hour:02}:00,5" for month in range(1, 13) for hour in range(24)]
    assert read(["Time,kW", *rows]).questions[0].option == "date_order"
    assert str(read(["Time,kW", *rows], date_order="dmy").series.starts[-1]) == "2023-12-01T23:00"


STAMPS = {
    "Start": "{t:D T}",
    "Time": "{t:D T}",
    "End": "{e:D T}",
    "Zeit": "{old_e:D T}",
    "Date|Time": "{t:D|T}",
    "From|To": "{t:D T}|{e:D T}",
    "Bis|Von": "{old_e:D T}|{old_t:D T}",
    "Date|Fra|Til": "{t:D|T}|{e:T}",
    "Period": "{t:D T} - {e:D T}",
    "Stamp": "{t:%Y-%m-%dT%H:%M:%S%z}",
    "TimeUTC|TimeLocal": "{u:D T}|{t:D T}",
    "Start (UTC)": "{u:D T}",
}


@pytest.mark.parametrize("seed", range(80))
def test_a_random_series_in_a_random_layout_is_read_back(read, seed):
    generator = random.Random(seed)
    pick = generator.choice
    when, steps = pick([*SPRINGS, *AUTUMNS, WINTER, SUMMER]), generator.choices([10, 15, 30, 60], k=2)
    change = pick([0, 0, 10 * 60, 40 * 60])
    series = periods(when, lambda gone: steps[gone >= change], 3, seed)
    head, stamp = pick(list(STAMPS.items()))
    if "%" not in stamp:
        stamp = stamp.replace("T", pick(["%H:%M", "%H:%M:%S", "%I:%M %p"]))
        stamp = stamp.replace("D", pick(["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%m/%d/%Y", "%d %b %Y"]))
    target, unit, value = pick([("electricity", "kW", "{p}"), ("heat", "kWh", "{q:.4f}"), ("buy", "€/MWh", "{p}")])
    head, line = f"{head}|Value ({unit})", f"{stamp}|{value}"
    if is_shared := pick([False, False, True]):
        head, line = f"Site|{head}", f"Mill|{line}\nShop|{stamp}|7.5"
    rows = lines(line, series[:: pick([1, 1, -1])])
    content = "\n".join([*pick([[], ["Relevé 7", ""]]), head, *rows, *pick([[], ["Total||1234.5"]])])
    content = content.replace("|", pick(",;\t|")).replace("\n", pick(["\n", "\r\n", "\r"]))
    encoded = content.encode(pick(["utf-8", "utf-16", "cp1252", "mac_roman"]))
    assert_gives(read(encoded, target, time_zone=when[0], column="Mill" if is_shared else None), series)
