"""Archives, workbooks and Parquet files, and the limits on their size."""

import gzip
import io
from datetime import timedelta
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

from gearwatch.connectors import limits
from gearwatch.connectors.samples import RefusedError, SkippedError
from tests.support.exports import HEADER, ROWS, expected, read, text, without
from tests.support.packing import parquet, workbook, zipped

TIMES = [row[0] for row in ROWS]
NAIVE = [time.replace(tzinfo=None) for time in TIMES]
LOG = "Time,Turbine,Message\n2021-01-01,T1,Stop\n"


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(text().encode("utf-16")),
        gzip.compress(text().rstrip().encode()),
        gzip.compress(parquet()),
        zipped({"a/1.csv": text(ROWS[:7]), "2.csv.gz": gzip.compress(text(ROWS[7:]).encode()), "status.csv": LOG}),
        zipped({"1.parquet": parquet(), "__MACOSX/._1.parquet": b"\0\5", "notes.pdf": b"%PDF\0"}),
        zipped({"inner.zip": zipped({"book.xlsx": workbook({"Data": [HEADER, *ROWS]})})}),
        workbook({"About": [["A synthetic park"]], "1": [["Title"], [], HEADER, *ROWS[:9]], "2": [HEADER, *ROWS[9:]]}),
        workbook({"Data": [HEADER, ["", "", "m/s", "kW", "rpm", "°C"], *ROWS[:5], [], HEADER, *ROWS[5:]]}),
    ],
    ids=["gzip", "gzip without line end", "gzip of Parquet", "zip", "zip of Parquet", "nested", "xlsx", "xlsx, untidy"],
)
def test_a_container_gives_the_clean_samples_whatever_its_name(save, content):
    result = read(save(content), settled=False)
    assert (result.samples, result.dropped, result.warnings) == (expected(), {}, [])


def test_a_sheet_can_be_chosen_and_may_keep_date_and_time_apart(save):
    apart = [[row[0].date(), row[0].time(), *row[1:]] for row in ROWS]
    path = save(
        workbook({"Old": [["Date", *HEADER], [*apart[0][:2], "T9", *apart[0][3:]]], "New": [["Date", *HEADER], *apart]})
    )
    assert read(path, sheet="new", columns=without(date="Date")).samples == expected()


def test_members_name_their_turbines(save):
    members = {f"{name}_march.csv": text([row for row in ROWS if row[1] == name]) for name in ("T1", "T2")}
    path = save(zipped(members), "all_march.zip")
    assert read(path, columns=without("turbine"), turbine_pattern="{turbine}_*").samples == expected()


@pytest.mark.parametrize(
    ("columns", "keys"),
    [
        ({"Time": pa.array(NAIVE, pa.timestamp("ns"))}, {}),
        ({"Time": pa.array([t + timedelta(hours=1) for t in NAIVE], pa.timestamp("s"))}, {"timezone": "Europe/Berlin"}),
        ({"Time": pa.array(TIMES, pa.timestamp("ms", "America/Chicago"))}, {"timezone": "Europe/Berlin"}),
        ({"Time": pa.array(TIMES, pa.timestamp("us", "+05:30"))}, {}),
        ({"Time": pa.array([time.isoformat() for time in TIMES]).dictionary_encode()}, {}),
        ({"Time": pa.array([int(time.timestamp()) for time in TIMES])}, {}),
        ({"Time": pa.array([t - TIMES[0] for t in TIMES])}, {"time_format": "seconds", "start": TIMES[0]}),
        ({"Time": [t.time() for t in TIMES], "Day": [t.date() for t in TIMES]}, {"columns": without(date="Day")}),
        ({"Turbine": pa.array([row[1] for row in ROWS]).dictionary_encode()}, {}),
        ({"Turbine": pa.array([row[1].encode() for row in ROWS])}, {}),
        ({"Turbine": pa.array([int(row[1][1]) for row in ROWS], pa.int8())}, {"rename": {"1": "T1", "2": "T2"}}),
        ({"Turbine": pa.array([float(row[1][1]) for row in ROWS])}, {"rename": {"1": "T1", "2": "T2"}}),
        ({"Power (kW)": pa.array([row[3] for row in ROWS], pa.float32())}, {}),
        ({"Power (kW)": pa.array([Decimal(row[3]) for row in ROWS], pa.decimal128(9, 2))}, {}),
        ({"Power (kW)": pa.array([str(row[3]).replace(".", ",") for row in ROWS])}, {}),
    ],
)
def test_parquet_columns_of_any_type(save, columns, keys):
    assert read(save(parquet(columns)), **keys).samples == expected()


def test_parquet_with_int96_times_integers_and_a_sentinel_in_32_bits(save):
    columns = {
        "Speed (rpm)": pa.array([12] * len(ROWS), pa.uint16()),
        "Oil (°C)": pa.array([-999.9] * 40, pa.float32()),
    }
    result = read(save(parquet(columns, use_deprecated_int96_timestamps=True)), missing=[-999.9])
    assert result.samples == expected([[*row[:4], 12, None] for row in ROWS])


def test_a_hive_partitioned_folder(tmp_path):
    table = pq.read_table(io.BytesIO(parquet({"Turbine": [row[1].replace("T", "T ") for row in ROWS]})))
    pq.write_to_dataset(table, tmp_path, partition_cols=["Turbine"])
    parts = [read(path, rename={"T 1": "T1", "T 2": "T2"}).samples for path in tmp_path.rglob("*.parquet")]
    assert parts[0] | parts[1] == expected()


def far_cell():
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "Time")
        sheet.write(1_000_000, 16_000, 1)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (lambda: gzip.compress(text().encode())[:-30], "a.gz", "half written"),
        (lambda: parquet()[:-30], "a.parquet", "half written"),
        (lambda: zipped({"a.csv": text()})[:-30], "a.zip", "half written"),
        (lambda: b"<html>Gateway timeout</html>", "a.parquet", "does not begin as such a file"),
        (lambda: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0\0\1", "a.xls", "Export it as CSV"),
        (lambda: zipped({"a.csv": text(), "b.csv": text(time="noon")}), "a.zip", "^b.csv: most of its rows"),
        (lambda: parquet({"Power (kW)": [[1.0]] * 40}), "a.parquet", "holds list"),
        (lambda: text() + "1" * 2 * limits.LINE_BYTES, "a.csv", "line 42 is longer than the limit"),
        (lambda: text() + "1" * 2 * limits.LINE_BYTES + "\n", "a.csv", "line 42 is longer than the limit"),
        (lambda: "x" * 5 * limits.LINE_BYTES, "a.csv", "line 1 is longer than the limit"),
        (lambda: text(header=HEADER + ["x"] * limits.COLUMNS), "a.csv", "20,006 columns, and the limit is 20,000"),
        (lambda: zipped({"a.csv": text() + "\n" * 2 * limits.ANY_RATIO_BYTES}), "a.zip", "unpacks to more than"),
        (lambda: gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"1")))), "a.gz", "more than 3 deep"),
        (lambda: text([[*ROWS[0][:1], n, *ROWS[0][2:]] for n in range(3000)]), "a.csv", "over 2,000 turbines"),
        (far_cell, "a.xlsx", "1,000,001 rows and 16,001 columns"),
    ],
    ids=range(15),
)
def test_a_damaged_or_oversized_file_is_refused(save, content, name, message):
    with pytest.raises(RefusedError, match=message) as refusal:
        read(save(content(), name))
    assert not refusal.value.passing


def test_gzip_is_metered_as_it_is_unpacked(save, monkeypatch):
    monkeypatch.setattr(limits, "ANY_RATIO_BYTES", 2**20)
    with pytest.raises(RefusedError, match="unpacks to more than"):
        read(save(gzip.compress(text().encode() + b"\n" * 2**24)))


def test_an_archive_without_load_data_is_skipped(save):
    with pytest.raises(SkippedError, match="status.csv: it holds no load data"):
        read(save(zipped({"status.csv": LOG})))
    with pytest.raises(SkippedError, match="empty"):
        read(save(zipped({})))


def test_a_file_that_cannot_be_opened_is_worth_another_try(tmp_path):
    with pytest.raises(RefusedError, match="No such file") as refusal:
        read(tmp_path / "gone.csv")
    assert refusal.value.passing
