"""The dialogs for weather, solar output and standard time, and the annex's warning. The files are synthetic."""

import datetime
import warnings

import pytest

from trigen_xl import api
from trigen_xl.excel.live_book import LiveBook
from trigen_xl.report.annex.fonts import MissingFontWarning

HOURS = [datetime.datetime(2025, 1, 1) + datetime.timedelta(hours=hour) for hour in range(8760)]


def saved(folder, head, row):
    (folder / "file.csv").write_text("\n".join([*head, *map(row, HOURS)]))
    return folder / "file.csv"


def test_import_weather_fills_the_location_once_the_user_agrees(workbook, excel, tmp_path):
    head = ["Latitude,Longitude,Time Zone", "45,15,1", "Year,Month,Day,Hour,Temperature"]
    excel.answers = [saved(tmp_path, head, lambda time: f"{time:%Y,%m,%d,%H},{time.month}"), "yes"]
    workbook.press("Buttons.ImportWeather")
    case = api.read(LiveBook(workbook.book))
    assert case.location.longitude == 15 and case.climate.monthly_temperatures_c == tuple(range(1, 13))


def test_import_solar_asks_for_the_systems_size(workbook, excel, tmp_path):
    file = saved(tmp_path, ["Time,PV (kW)"], lambda time: f"{time:%Y-%m-%d %H:%M},{30 * (9 <= time.hour < 15)}")
    excel.answers = [file, "pv", "large", "50", "yes"]
    workbook.press("Buttons.ImportSolar")
    assert "kW DC" in excel.shown[2] and "no clear number" in excel.shown[3]
    assert api.read(LiveBook(workbook.book)).year_solar.pv_kw_per_kw.values.sum() == pytest.approx(0.6 * 6 * 365)


def test_standard_time_is_a_setting_and_asks_for_the_zone(workbook, excel, tmp_path):
    file = saved(tmp_path, ["Time,Load (kW)"], lambda time: f"{time:%Y-%m-%d %H:%M},{10 + time.hour}")
    excel.answers = [file, "electricity", "no", "standard time", "yes", "Europe/Lisbon", "cancel"]
    workbook.press("Buttons.ImportDemand")
    assert 'the setting "standard time"' in excel.shown[2]
    assert "converted to the clock of Europe/Lisbon" in excel.shown[-1]


def test_the_annex_button_shows_that_letters_are_missing(workbook, excel, tmp_path, monkeypatch):
    def typeset(results, logo):
        warnings.warn("No font has these letters.", MissingFontWarning, stacklevel=1)
        return b""

    monkeypatch.setattr("trigen_xl.report.annex.typeset", typeset)
    workbook.FullName, excel.answers = str(tmp_path / "site.xlsm"), ["no"]
    workbook.press("Buttons.WriteAnnex")
    assert "No font has these letters." in excel.shown[-1]
