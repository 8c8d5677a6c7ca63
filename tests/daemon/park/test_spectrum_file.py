"""One spectrum, in the forms that spreadsheets give it."""

import math

import numpy as np
import pytest
import xlsxwriter

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.loading import load_gearbox
from gearwatch.daemon.park.spectrum_file import read_spectrum

FORMS = {
    "plain": "hours_per_year,torque_percent,speed_rpm\n2000,100,15\n4383.5,50,7.5\n",
    "twenty years": "# ours\nhours_in_20_years,torque_percent,speed_rpm\n40000,100,15\n#5,5,5\n87670,50,7.5",
    "title, units and remarks": (
        "Site North, 2005 to 2024;;;\n;;;\nhours_per_year;torque_percent;speed_rpm;Remarks\nh;%;1/min;\n"
        '2.000,0;100 %;15;"full load;\nrated"\n;;;\n4.383,5;50%;7,5;\n'
    ),
    "units in brackets": "Case\tHours per year\tTorque (%)\tRotor speed [rpm]\n1\t2000\t100\t15\n2\t4383.5\t50\t7.5\n",
    "units only in their row": "Time,Torque,Speed\nh/a,% of rated,rpm\n2000,100,15\n4383.5,50,7.5\n",
    "signs only in the cells": "hours_per_year,Torque,speed_rpm\n2000,100%,15\n4383.5,50%,7.5\n",
    "a total and a footnote": (
        ",hours_per_year,torque_percent,speed_rpm\nA,2000,100,15\nB,4383.5,50,7.5\nTotal,6383.5,150,\nMast A,,,\n"
    ),
    "numbered cases, a sum and a mean": (
        "case,hours_per_year,torque_percent,speed_rpm\n#1,2000,100,15\n#2,4383.5,50,7.5\n"
        "Total / mean,6384,65.7,9.8\nAverage,3192,75,11.25\nSource:,mast A,,\n"
    ),
    "remarks that sound like sums": (
        "hours_per_year,torque_percent,speed_rpm,note\n2000,100,15,total\n4383.5,50,7.5,average\n"
    ),
    "a bare sum": "hours_per_year,torque_percent,speed_rpm\n2000,100,15\n4383.5,50,7.5\n6383.5,,\n",
    "units in words, beside the wind and the power": (
        "Wind (m/s),Power (kW),Hours,Torque,Speed\n,,hours a year,per cent of nominal torque,rev/min\n"
        "12,2000,2000,100,15\n7,500,4383.5,50,7.5\n"
    ),
    "shares of time": f"time_percent,torque_percent,speed_rpm\n{2000 / 87.66}%,100,15\n{4383.5 / 87.66}%,50,7.5\n",
}


def written(tmp_path, text, encoding="utf-8"):
    (tmp_path / "site.csv").write_bytes(text.encode(encoding))
    return read_spectrum(tmp_path / "site.csv")


def assert_is_the_spectrum(spectrum):
    columns = [spectrum.hours_per_year, spectrum.torque, spectrum.speed_rpm]
    assert np.array(columns) == pytest.approx(np.array([[2000, 4383.5], [1, 0.5], [15, 7.5]]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_cases(tmp_path, form, encoding):
    assert_is_the_spectrum(written(tmp_path, FORMS[form], encoding))


@pytest.mark.parametrize("torques", [[1, 0.5], ["100 %", 0.5], [100, 50]])
def test_a_workbook_holds_a_percentage_as_a_share(tmp_path, torques):
    with xlsxwriter.Workbook(tmp_path / "site.xlsx") as book:
        book.add_worksheet("About").write(0, 0, "Site North")
        sheet = book.add_worksheet()
        for number, row in enumerate([["Loads"], ["hours_per_year", "speed_rpm", "torque_percent"], [2000, 15]]):
            sheet.write_row(number, 0, row)
        sheet.write_row(3, 0, [4383.5, 7.5])
        sheet.write_column(2, 2, torques, book.add_format({"num_format": "0%"}))
    assert_is_the_spectrum(read_spectrum(tmp_path / "site.xlsx"))


def test_the_cases_fill_the_calendar_and_the_rest_is_said_to_stand_still(park):
    text = "hours_per_year,torque_knm,speed_rpm,oil_temperature_c\n876.6,1000,15,60\n4383,500,7.5,\n"
    spectrum = written(park.folder, text)
    expected = [(1, 1, 60, 0.1), (0.5, 0.5, math.nan, 0.5), (0, 0, math.nan, 0.4)]
    cases = spectrum.cases_on(load_gearbox("gearbox.toml", park.folder))
    assert np.array(cases) == pytest.approx(np.array(expected), nan_ok=True)
    assert "The other 3,506 count as standstill" in spectrum.hours_note
    assert not spectrum.is_doubtful
    assert written(park.folder, "hours_per_year,torque_percent\n8760,50\n").hours_note is None
    assert written(park.folder, "hours_per_year,torque_percent\n720,50\n").is_doubtful


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hours_per_year,torque_percent,speed_rmp\n100,50,10\n", 'column "speed_rmp" .* nearest is "speed_rpm"'),
        ("hours_per_year,torque_knm\nh,Nm\n100,500\n", 'column "torque_knm" cannot be in "Nm"'),
        ("hours_per_year,torque_knm\n100,50 %\n", 'column "torque_knm" cannot be in "%"'),
        ("Hours,Torque\nh,%\n100,50\n", 'column "Hours" is unknown, or lacks its unit'),
        ("hours_per_year;torque_percent\n2.111;100\n", 'line 2: "2.111" may have a thousands mark'),
        ("hours_per_year,torque_percent\n100,50\n200,\n", 'line 3: torque_percent: "" is not a number'),
        ("hours_per_year,torque_percent\n100,50\n-200,50\n", "line 3: hours_per_year: -200 is out of range"),
        ("hours_per_year,torque_percent\n100,50\n200,50,5\n", "line 3: has 3 values for 2 columns"),
        ("hours_per_year,torque_percent\n#DIV/0!,50\n200,50\n", 'line 2: hours_per_year: "#DIV/0!" is not a number'),
        ("hours_per_year,torque_percent\n100 h,50 pc\n200,50\n", 'line 2: hours_per_year: "100 h" is not a number'),
        ("hours_per_year,torque_percent\n100,50\n100,\n", 'line 3: torque_percent: "" is not a number'),
        ("hours_per_year,torque_percent\n42226,100\n", "they add up to 42,226 hours a year"),
        ("hours_per_year,torque_percent\n", "they add up to 0 hours"),
        ("", "is empty"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, text, message):
    with pytest.raises(SettingsError, match=f"site.csv: .*{message}"):
        written(tmp_path, text)
