import shutil
import tomllib
from datetime import timedelta

import pytest

from gearwatch.connectors.glimpse import glimpses
from gearwatch.connectors.table import Hints
from gearwatch.daemon.errors import UserError
from gearwatch.daemon.onboarding.first_settings import Choices, initialise, write_settings
from gearwatch.daemon.onboarding.probing import complete, signal, top
from gearwatch.daemon.onboarding.recognition import Draft, recognise
from gearwatch.daemon.onboarding.vocabulary import signal_columns
from tests.support.exports import START, text
from tests.support.process import gearwatch
from tests.support.shared import SHARED, needs_shared


def turbine_rows(count=400):
    """Time, power and rotor speed of a 3 MW turbine that turns at 8 rpm + 2 rpm per MW."""
    powers = [float(min(10 * (i % 400), 3000)) for i in range(count)]
    return [(START + i * timedelta(minutes=10), power, 8 + power / 500) for i, power in enumerate(powers)]


def initialised(park, files):
    for name, content in files.items():
        (park.exports / name).parent.mkdir(exist_ok=True)
        (park.exports / name).write_text(content)
    settings = tomllib.loads(write_settings(park.exports, park.config))
    status = park.ingest()
    assert status["files"]["refused"] == 0
    return settings, status["turbines"]


@pytest.mark.parametrize(
    ("power", "speed", "oil", "others"),
    [
        (
            "Active power (kW)",
            "Rotor speed (rpm)",
            "Gearbox oil temperature (°C)",
            ["Reactive power (kvar)", "Power setpoint (kW)", "Wind speed (m/s)", "Hydraulic oil temp (°C)"],
        ),
        (
            "Wirkleistung [kW]",
            "Rotordrehzahl [1/min]",
            "Getriebeöltemperatur [°C]",
            ["Blindleistung [kVAr]", "Leistungsfaktor", "Windgeschwindigkeit [m/s]", "Öldruck [bar]"],
        ),
        (
            "Puissance active",
            "Vitesse rotor (tr/min)",
            "Température huile multiplicateur",
            ["Puissance réactive", "Vitesse du vent", "Consigne de puissance"],
        ),
        ("WTG_ActPwr_Avg", "RotSpdAvg", "GearOilTempAvg", ["WindSpeedAvg", "YawSpeed", "PossiblePower"]),
    ],
)
def test_columns_are_told_by_their_names(power, speed, oil, others):
    found = signal_columns(dict.fromkeys([*others, oil, speed, power], ""))
    assert {key: column["name"] for key, column in found.items()} == {
        "power": power,
        "speed": speed,
        "oil_temperature": oil,
    }


def test_a_german_export_gives_its_dates_rating_and_speed_curve(park):
    header = ["Datum", "Uhrzeit", "Leistung", "Leistung Max", "Rotordrehzahl [U/min]", "Generatordrehzahl [U/min]"]
    table = [(time, power * 1000, power * 1100, rpm, 90 * rpm) for time, power, rpm in turbine_rows()]
    content = text(table, ";", "%d.%m.%Y;%H:%M", lambda value: f"{value:.2f}".replace(".", ","), header)
    settings, turbines = initialised(park, {"WEA01_2021.csv": content, "WEA02_2021.csv": content})
    (source,), gearbox = settings["source"], settings["park"]["gearbox"]
    assert (source["date_order"], source["interval"], list(turbines)) == ("day-first", "10min", ["WEA01", "WEA02"])
    assert source["columns"]["power"] == {"name": "Leistung", "unit": "W", "max": "Leistung Max"}
    assert (gearbox["rated_power_kw"], gearbox["rated_speed_rpm"], gearbox["ratio"]) == (3000, 14, 90)
    assert [rpm for _, rpm in gearbox["speed_curve"]] == pytest.approx(
        [8 + kw / 500 for kw, _ in gearbox["speed_curve"]], abs=0.1
    )
    assert turbines["WEA01"]["energy_joules"] == pytest.approx(sum(row[1] for row in table) * 600)


ROWS = turbine_rows()
LAYOUTS = {
    "wide": {
        "a.csv": text([(t, p, p, n, n) for t, p, n in ROWS], header=["t", "power_1", "power_2", "rpm_1", "rpm_2"])
    },
    "historian": {
        "a.csv": text(
            [
                (f"{n}.{tag}", row[0], row[i])
                for row in ROWS
                for n in "12"
                for i, tag in ((1, "Power"), (2, "RotorRpm"))
            ],
            header=["Tag", "Timestamp", "Value"],
        )
    },
    "separate tables": {
        f"{name}.csv": text([(row[0], n, row[i]) for row in ROWS for n in "12"], header=["Time", "Station", name])
        for i, name in ((1, "Power"), (2, "RotorRpm"))
    },
    "folders": {f"{n}/data.csv": text(ROWS, header=["Time", "Power", "RotorRpm"]) for n in "12"},
    "preamble": {f"{n}x.csv": f"Anlage: {n}\n" + text(ROWS, header=["Time", "Power", "RotorRpm"]) for n in "12"},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_is_read_without_an_edit(park, layout):
    _, turbines = initialised(park, LAYOUTS[layout])
    assert list(turbines) == ["1", "2"]
    for result in turbines.values():
        assert result["energy_joules"] == pytest.approx(sum(row[1] for row in ROWS) * 600_000)
        assert not any("speed curve" in note for note in result["notes"])


def test_what_the_files_leave_open_is_marked(park):
    initialised(park, {"a.csv": text(ROWS[:6], time="%d/%m/%Y %H:%M", header=["Time", "Power", "Rpm"])})
    marked = {line.strip("# ").split()[0] for line in park.config.read_text().splitlines() if "CONFIRM" in line}
    assert marked >= {"timezone", "stamp", "date_order", "turbine", "power", "rated_power_kw", "commissioned"}


def test_a_folder_without_load_data_is_explained(park):
    with pytest.raises(UserError, match="holds no file"):
        write_settings(park.exports, park.config)
    with pytest.raises(UserError, match="has the columns Time, Code"):
        initialised(park, {"log.csv": "Time,Code\n2021-01-01,7\n"})


@needs_shared
@pytest.mark.parametrize(
    ("name", "turbines", "rated_kw"),
    [
        ("greenbyte-excerpt.csv", 1, 2000),
        ("kelmarsh-1-2021H1.csv", 1, 2050),
        ("la-haute-borne-2014-2015.csv.gz", 4, 2050),
        ("marge-2020-02.parquet", 9, 1900),
    ],
)
def test_init_and_ingest_on_real_exports(park, name, turbines, rated_kw):
    for file in (name, "kelmarsh-1-status.csv"):
        shutil.copyfile(SHARED / "data" / file, park.exports / file)
    first = initialise(park.exports, park.config, Choices())
    status = park.ingest()
    assert (len(status["turbines"]), status["files"]) == (turbines, {"read": 1, "refused": 0, "skipped": 1})
    assert {round(own.rated_kw) for own in first.turbines.values()} == {rated_kw}
    assert first.warnings + [warning for own in status["turbines"].values() for warning in own["warnings"]] == []
    assert any("never levels off" in note for note in first.notes) == name.startswith("greenbyte")


def test_init_overwrites_no_settings(park):
    settings = park.config.read_text()
    assert gearwatch("init", "exports", cwd=park.folder).returncode == 2
    assert park.config.read_text() == settings


def test_init_takes_the_first_edits_and_ends_with_what_would_be_tracked(park):
    (park.exports / "WT7.csv").write_text(text(ROWS, header=["Time", "Power", "RotorRpm"]))
    options = ["--name", "Hill", "--timezone", "Europe/Berlin", "--commissioned", "2016-09-01", "--force"]
    done = gearwatch("init", "exports", *options, cwd=park.folder)
    settings = tomllib.loads(park.config.read_text())
    assert (settings["park"]["name"], str(settings["park"]["commissioned"])) == ("Hill", "2016-09-01")
    assert (settings["source"][0]["timezone"], settings["park"]["gearbox"]["preset"]) == (
        "Europe/Berlin",
        "generic-2mw",
    )
    # 300 rows rise from 0 to 2,990 kW and 100 stay at 3,000 kW: 124.75 MWh in 66.7 h.
    assert done.stdout.split()[-7:] == ["100.0", "%", "124.8", "3,000", "3,000", "62.4", "%"]


def test_a_draft_made_by_hand_is_completed(park):
    path = park.exports / "a.csv"
    path.write_text(text([(time, 1000 * power) for time, power, _ in ROWS], header=["Time", "Power"]))
    assert recognise(glimpses(str(path), Hints())[0]).columns["power"]["name"] == "Power"
    draft = Draft({"turbine": "A"}, {"time": "Time", "power": {"name": "Power"}}, [str(path)])
    assert top(signal(complete(draft), "power_kw")) == pytest.approx(3000)
    assert (draft.keys["interval"], draft.columns["power"]["unit"]) == ("10min", "W")
