from tests.support.parks import source, steady
from tests.support.process import gearwatch


def check(park, *file):
    done = gearwatch("check", *file, "-c", park.config)
    assert not (park.folder / "state").exists()
    return done.returncode, " ".join((done.stdout + done.stderr).split())


def test_check_shows_the_dialect_the_first_samples_and_what_is_dropped(park):
    park.configure(sources=source(timezone="+02:00"))
    path = park.write("a.csv", [*steady(9), *steady(1), ("noon", "T1", 1, 1)])
    path.write_bytes(path.read_text().replace(",", ";").replace(".", ",").encode("utf-16"))
    code, shown = check(park, path)
    assert code == 0
    for part in (
        "encoding utf-16-le separator semicolon header line 1 decimal mark comma",
        'power_kw "power" in kW',
        "T1 2020-12-31T22:00:00Z 1570.8 15",
        "Accepted 9 rows Dropped 1 duplicate, 1 unreadable time",
    ):
        assert part in shown


def test_check_says_why_a_file_would_be_refused(park):
    code, shown = check(park, park.write("a.csv", steady(9, share=1000)))
    assert (code, "would be refused" in shown, "likely in W" in shown) == (1, True, True)
    code, shown = check(park, park.write("b.csv", steady(9), header="time,turbine,Power kW,speed"))
    assert (code, "columns time, turbine, Power kW, speed" in shown) == (1, True)
    assert check(park, park.exports / "gone.csv")[0] == 1


def test_check_without_a_file_validates_the_settings(park):
    assert check(park)[0] == 1
    park.write("a.csv", steady(1))
    code, shown = check(park)
    assert (code, "Source 1 (exports): 1 file." in shown) == (0, True)
    park.configure(park="confidense = 0.9")
    code, shown = check(park)
    assert (code, 'The nearest is "confidence"' in shown) == (2, True)


def test_check_reports_the_time_without_rows(park):
    rows = steady(432)
    _, shown = check(park, park.write("a.csv", [*rows[:144], *rows[288:420], *rows[426:]]))
    assert "Gaps 25 h missing, 34.7 % of the period the longest is 24 h of T1, from 2021-01-02 00:00 UTC" in shown
