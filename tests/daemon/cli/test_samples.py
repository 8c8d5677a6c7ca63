import io
import subprocess

import polars as pl
import pytest

from gearwatch.daemon.cli.samples import samples
from gearwatch.daemon.cli.upkeep import forget
from gearwatch.daemon.errors import SettingsError
from tests.support.parks import RATED_KW, steady
from tests.support.process import COMMAND


def at(minute):
    return f"2021-01-01T00:{minute:02}:00Z"


def test_each_value_has_its_file_and_outcome(park, capfd):
    deeds = {20: "exclude = true", 30: "scale = { power = 0.5 }", 40: "stopped = true"}
    park.configure(
        more="".join(f"[[correction]]\nfrom = {at(m)}\nto = {at(m + 1)}\n{deed}\n" for m, deed in deeds.items())
    )
    park.write("a.csv", steady(8))
    park.write("b.csv", steady(1, 0.5) + steady(2)[1:])
    park.ingest()
    forget(at(50), at(51), ["T1"], config=park.config)
    capfd.readouterr()
    samples("T1", end="2021-01-01T01:00Z", config=park.config)
    lines = pl.read_csv(io.StringIO(capfd.readouterr().out)).filter(signal="power_kw")
    assert lines.select("time", "file", "outcome", "used_value").rows() == [
        (at(0), "exports/a.csv", "overridden", RATED_KW / 2),
        (at(0), "exports/b.csv", "used", RATED_KW / 2),
        (at(10), "exports/a.csv", "duplicate", RATED_KW),
        (at(10), "exports/b.csv", "used", RATED_KW),
        (at(20), "exports/a.csv", "excluded", None),
        (at(30), "exports/a.csv", "scaled", RATED_KW / 2),
        (at(40), "exports/a.csv", "standstill", None),
        (at(50), "exports/a.csv", "forgotten", None),
    ]


@pytest.mark.parametrize(("name", "read"), [("out.csv", pl.read_csv), ("out.parquet", pl.read_parquet)])
def test_a_file_replaces_an_earlier_list_and_nothing_else(park, name, read):
    export = park.write("a.csv", steady(5))
    park.ingest()
    for start, values in ((None, 10), ("2022-01-01", 0)):
        samples("T1", start, output=park.folder / name, config=park.config)
        assert len(read(park.folder / name)) == values
    with pytest.raises(SettingsError, match="no earlier list of samples"):
        samples("T1", output=export.rename(export.with_name(name)), config=park.config)


def test_a_reader_that_has_had_enough_is_no_failure_of_the_state(park):
    park.write("a.csv", steady(5000))
    park.ingest()
    command = [*COMMAND, "samples", "-t", "T1", "-c", str(park.config)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"time,")
        process.stdout.close()
        assert process.stderr.read() == b""


def test_a_name_that_a_spreadsheet_would_run_gets_an_apostrophe(park, capfd):
    park.write("a.csv", steady(1, -0.01, turbine="=1+1"))
    park.ingest()
    capfd.readouterr()
    samples("=1+1", config=park.config)
    assert ",'=1+1,power_kw,-15.7" in capfd.readouterr().out
