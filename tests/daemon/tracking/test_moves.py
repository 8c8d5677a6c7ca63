"""A file that is moved or renamed stays the same file."""

import shutil

import pytest

from tests.support.parks import assert_same, source, varying

ROWS = varying(200)


def scaled(factor):
    return [(time, turbine, power * factor, speed) for time, turbine, power, speed in ROWS]


def move(park, name, new_name):
    (park.exports / new_name).parent.mkdir(exist_ok=True)
    park.touch((park.exports / name).rename(park.exports / new_name))
    return park.ingest()


@pytest.mark.parametrize("named", ["exports/bad.csv", "exports/older/2.csv"])
def test_a_correction_may_name_any_path_that_it_has_had(park, named):
    park.write("good.csv", ROWS)
    good = park.result()
    park.write("bad.csv", scaled(0.5))
    park.ingest()
    move(park, "bad.csv", "old/1.csv")
    assert move(park, "old/1.csv", "older/2.csv")["rows"] == {"accepted": 200, "duplicate": 200}
    park.configure(more=f'[[correction]]\nfile = "{named}"\nexclude = true')
    assert_same(park.result(), good)


@pytest.mark.parametrize("zone", ["UTC", "+01:00"])
def test_a_file_that_is_plausible_only_when_scaled_stays_so(park, zone):
    more = '[[correction]]\nfile = "exports/watts.csv"\nscale = { power = 0.001 }'
    park.configure(more=more)
    park.write("watts.csv", scaled(1000))
    energy_j = park.result()["energy_joules"]
    park.configure(more=more, sources=source(timezone=zone))
    status = move(park, "watts.csv", "old/a.csv")
    assert (status["files"]["refused"], status["warnings"]) == (0, [])
    assert status["turbines"]["T1"]["energy_joules"] == pytest.approx(energy_j)


def test_sent_again_it_withdraws_what_it_gave_under_its_old_name(park):
    park.write("a.csv", [(ROWS[0][0], "TI", *ROWS[0][2:]), *ROWS[1:]])
    park.ingest()
    move(park, "a.csv", "b.csv")
    park.write("b.csv", ROWS[:150] + [(time, turbine, None, None) for time, turbine, _, _ in ROWS[150:]])
    assert {name: r["measured_seconds"] for name, r in park.ingest()["turbines"].items()} == {"T1": 150 * 600}


def test_a_copy_that_a_correction_misses_is_a_warning_until_it_is_named(park):
    more = '[[correction]]\nfile = "a.csv"\nexclude = true\n'
    park.configure(more=more)
    park.write("a.csv", ROWS)
    park.write("part.csv", ROWS[:10])
    assert park.ingest()["warnings"] == []
    park.touch(shutil.copyfile(park.exports / "a.csv", park.exports / "copy.csv"))
    (warning,) = park.ingest()["warnings"]
    assert "misses a copy of its file, so the same values still count uncorrected, from exports/copy.csv" in warning
    park.configure(more=more + more.replace("a.csv", "copy.csv"))
    status = park.ingest()
    assert (status["warnings"], status["turbines"]["T1"]["measured_seconds"]) == ([], 10 * 600)


def test_a_file_that_moves_to_another_turbines_folder_counts_for_that_one_alone(park):
    by_folder = source(keys="turbine_pattern = '{turbine}/a.csv'").replace('turbine = "turbine"\n', "")
    park.configure(sources=by_folder, more='[[correction]]\nfile = "T1/a.csv"\nexclude = true')
    park.write("T1/a.csv", ROWS)
    park.ingest()
    turbines = move(park, "T1/a.csv", "T2/a.csv")["turbines"]
    assert {name: result["measured_seconds"] for name, result in turbines.items()} == {"T2": 200 * 600}


def test_a_rolling_export_does_not_keep_what_its_archive_takes_back(park):
    rows = [(ROWS[0][0], "TI", *ROWS[0][2:]), *ROWS[1:100]]
    park.write("current.csv", rows[:90])
    park.ingest()
    park.write("january.csv", rows)
    park.write("current.csv", ROWS[100:])
    park.ingest()
    park.write("january.csv", ROWS[:50] + [(time, turbine, None, None) for time, turbine, _, _ in ROWS[50:100]])
    assert {name: r["measured_seconds"] for name, r in park.ingest()["turbines"].items()} == {"T1": 150 * 600}


def test_files_that_take_each_others_names_keep_their_ranks(park):
    park.write("1.csv", scaled(0.5))
    park.write("2.csv", ROWS)
    energy_j = park.result()["energy_joules"]
    park.write("1.csv", ROWS)
    park.write("2.csv", scaled(0.5))
    assert park.result()["energy_joules"] == pytest.approx(energy_j)
