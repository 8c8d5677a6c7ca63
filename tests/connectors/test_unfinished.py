"""Files that are padded, cut short or early, and what a reading tells the store besides its samples."""

import gzip
import struct
import tracemalloc
import zipfile
import zlib
from datetime import timedelta

import inflate64
import pytest

from gearwatch.connectors.bookmark import checksum_of
from gearwatch.connectors.reading import Reading
from gearwatch.connectors.samples import RefusedError, SkippedError
from tests.support.exports import HEADER, ROWS, START, expected, lines, read, rows, spec, text, without
from tests.support.packing import parquet, workbook, zipped

CLEAN = text().encode()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(("cut", "zeros"), [(0, 99), (9, 99), (700, 1), (701, 99), (702, 3 * 2**20), (-4, 2)])
def test_text_that_is_padded_with_zeros_is_read_again_and_gives_no_cut_value(save, encoding, cut, zeros):
    whole, bookmark, samples = text().encode(encoding), None, {}
    try:
        first = read(save(whole[:cut] + bytes(zeros * (2 if encoding == "utf-16" else 1))))
        assert first.reading.held_back
        bookmark, samples = first.reading.bookmark, first.samples
    except RefusedError as error:
        assert (error.passing, cut < 100) == (True, True)  # noqa: PT017
    assert samples.items() <= expected().items()
    second = read(save(whole), bookmark=bookmark)
    assert (samples | second.samples, second.reading.held_back) == (expected(), False)


def test_text_with_a_hole_is_read_again_until_that_is_filled(save):
    path = save(CLEAN[:500] + bytes(200) + CLEAN[700:])
    again = read(path, bookmark=read(path).reading.bookmark)
    filled = read(save(CLEAN), bookmark=again.reading.bookmark)
    assert (again.reading.held_back, filled.reading.held_back, filled.samples) == (True, False, expected())


@pytest.mark.parametrize("pack", [parquet, lambda: zipped({"a.csv": CLEAN}), lambda: gzip.compress(CLEAN)])
def test_a_packed_file_that_is_padded_with_zeros_is_worth_another_try(save, pack):
    whole = pack()
    with pytest.raises(RefusedError, match="ends in zeros") as refusal:
        read(save(whole[:100].ljust(len(whole), b"\0")))
    assert refusal.value.passing


def test_another_kind_of_file_may_end_in_zeros(save):
    with pytest.raises(SkippedError):
        read(save(b"SQLite format 3\0\1" + bytes(999), "other.db"))


@pytest.mark.parametrize("blank", [b"\n", b"\r", b",,,,,\r\n", b" \n", b'"",""\n'])
def test_blank_rows_cost_no_memory_and_keep_the_lines_numbers(save, blank):
    path = save(CLEAN + blank * 1_500_000 + b"end\n")
    tracemalloc.start()
    result = read(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (result.samples, result.dropped) == (expected(), {"malformed": 1})
    assert "Line 1500042 " in result.warnings[0]
    assert peak < 80 * 2**20


@pytest.mark.parametrize("title", ["# c", "Report", "Signal,7,kW"])
@pytest.mark.parametrize("above", [150, 1000, 1001, 3000])
def test_the_limit_on_lines_above_the_header(save, title, above):
    for content in (f"{title}\n" * above + text(), workbook({"Data": [[title]] * above + [HEADER, *ROWS]})):
        if above <= 1000:
            assert read(save(content)).samples == expected()
        else:
            with pytest.raises(RefusedError, match="more lines above its header than the limit of 1,000"):
                read(save(content))


def packed_with(method, packed, content):
    """A zip of one member, whose stored bytes are declared to be `content` packed by a method."""
    archive = bytearray()
    facts = struct.pack("<HHHHIIIH", 0, method, 0, 33, zlib.crc32(content), len(packed), len(content), 5)
    archive += zipfile.stringFileHeader + b"\x15\0" + facts + bytes(2) + b"a.csv" + packed
    entry = zipfile.stringCentralDir + b"\x15\0\x15\0" + facts + bytes(16) + b"a.csv"
    return bytes(archive + entry + b"PK\5\6" + struct.pack("<4H2IH", 0, 0, 1, 1, len(entry), len(archive), 0))


def test_deflate64_is_read_and_checked(save):
    table = rows(3000)
    content, deflater = text(table).encode(), inflate64.Deflater()
    packed = deflater.deflate(content) + deflater.flush()
    assert read(save(packed_with(9, packed, content))).samples == expected(table)
    with pytest.raises(RefusedError, match="damaged"):
        read(save(packed_with(9, packed[:-99], content)))


def test_another_method_of_packing_is_named(save):
    with pytest.raises(RefusedError, match="^a.csv is packed with PPMd"):
        read(save(packed_with(98, b"?", CLEAN)))


def with_ids_last(turbines):
    table = rows(5, turbines=turbines)
    return table, text([[row[0], *row[2:], row[1]] for row in table], header=[HEADER[0], *HEADER[2:], HEADER[1]])


def test_an_id_that_is_cut_short_makes_no_turbine(save):
    table, whole = with_ids_last(["T12"])
    waiting = read(save(whole[:-2]), settled=False)
    stalled = read(save(whole[:-2]), bookmark=waiting.reading.bookmark)
    assert (waiting.samples, stalled.samples, stalled.reading.held_back) == (expected(table[:-1]), {}, False)
    assert read(save(whole), bookmark=stalled.reading.bookmark).samples == expected(table[-1:])


def test_a_file_whose_last_id_has_grown_is_given_from_its_start(save):
    table, whole = with_ids_last(["T1", "T12"])
    in_the_id, after_it = (read(save(whole[:-cut])).reading.bookmark for cut in (2, 1))
    grown = read(save(whole), bookmark=in_the_id)
    assert (grown.reading.continues, grown.samples) == (False, expected(table))
    ended = read(save(whole), bookmark=after_it).reading
    assert (ended.continues, ended.revises, ended.account.revised) == (True, True, 1)


def test_a_last_id_may_begin_another_where_each_has_one_row(save):
    table, whole = with_ids_last(["T12", "T1"])
    assert read(save("\n".join(whole.splitlines()[:3]))).samples == expected(table[:2])


def test_future_rows_are_given_once_the_first_has_come(save):
    path, bookmark, given = save(text(rows(5, step=timedelta(days=1)))), None, []
    for days in (1, 2.9, 3, 9):
        now_us = round((START + timedelta(days=days)).timestamp() * 1e6)
        with Reading(str(path), spec(), now_us=now_us, settled=True, bookmark=bookmark) as reading:
            given.append((sum(len(samples.start_us) for batch in reading for samples in batch), reading.repeats))
        bookmark = reading.bookmark
    assert given == [(6, False), (0, False), (10, True), (0, False)]


def test_blank_rows_and_their_turbines_are_told(save):
    table = [row if row[1] == "T1" else [*row[:3], "NaN", "", ""] for row in ROWS]
    account = read(save(text(table))).reading.account
    blanks = {(samples.turbine, start_us) for samples in account.blanks for start_us in samples.start_us.tolist()}
    assert (account.turbines, blanks) == ({"T1", "T2"}, set(expected(ROWS[1::2])))


@pytest.mark.parametrize("content", [CLEAN, CLEAN[:-3], CLEAN + bytes(9), gzip.compress(CLEAN)], ids=range(4))
def test_the_checksum_is_that_of_all_the_bytes(save, content):
    first = read(save(content)).reading
    assert (first.checksum, first.unchanged) == (checksum_of(save(content)), False)
    assert read(save(content), bookmark=first.bookmark).reading.unchanged
    assert not read(save("\n".join(lines())), bookmark=first.bookmark).reading.unchanged


@pytest.mark.parametrize("cut", range(1, 19))
def test_a_time_that_is_cut_short_gives_no_sample(save, cut):
    whole = "".join(f"{rest},{time}\n" for time, rest in (line.split(",", 1) for line in lines()))
    first = read(save(whole[: -1 - cut]))
    assert (first.samples, first.dropped) == (expected(ROWS[:-1]), {"unfinished_line": 1})
    assert read(save(whole[:-1]), bookmark=first.reading.bookmark).samples == expected(ROWS[-1:])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("note", ['"oil checked\nall fine"', '"oil\r\n\r\nchecked\r\n"'])
def test_a_quoted_line_break_costs_no_row_wherever_the_file_is_cut(save, any_batches, encoding, note):
    whole = text([[*row, note] for row in ROWS[:6]], header=[*HEADER, "Note"])
    ends = [at + 1 for at, character in enumerate(whole) if character == "\n"]
    for end in ends[len(note.splitlines()) :]:
        first = read(save(whole[:end].encode(encoding)))
        second = read(save(whole.encode(encoding)), bookmark=first.reading.bookmark)
        assert first.samples | second.samples == expected(ROWS[:6])
        assert first.reading.account.rows + second.reading.account.rows == 6
        assert first.warnings == second.warnings == []


def test_the_nearest_column_is_none_that_is_in_use(save):
    columns = without("speed", "oil_temperature", speed={"name": "Power 2", "unit": "rpm", "shaft": "rotor"})
    with pytest.raises(RefusedError, match=r'no column "Power \(kW\)". The nearest is "Power kW"'):
        read(save(text(header=["Time", "Turbine", "Wind", "Power kW", "Power 2", "Oil"])), spec(columns))
    with pytest.raises(RefusedError, match="It has"):
        read(save(text(header=["Time", "Turbine", "Wind", "P", "Power 2", "Oil"])), spec(columns))
