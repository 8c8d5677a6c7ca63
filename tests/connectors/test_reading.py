"""Files that grow, and files that are mangled."""

import gzip
import random
from collections import Counter
from contextlib import suppress

import pytest

from gearwatch.connectors.samples import RefusedError, SkippedError
from tests.support.exports import HEADER, ROWS, expected, lines, read, text
from tests.support.packing import parquet, workbook, zipped


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("settled", [True, False])
def test_a_file_cut_at_every_byte_ends_with_each_row_counted_once(save, encoding, settled):
    table = [["", "", "m/s", "kW", "rpm", "°C"], *ROWS[:4]]
    content = ("Title\n" + text(table, separator=";")).replace(".", ",").replace("\n", "\r\n").encode(encoding)
    samples, counts, bookmark = {}, Counter(), None
    for end in range(len(content) + 1):
        with suppress(RefusedError, SkippedError):
            result = read(save(content[:end]), settled=settled, bookmark=bookmark)
            assert result.reading.continues == (bookmark is not None)
            assert settled or result.samples.items() <= expected().items()
            samples, bookmark = samples | result.samples, result.reading.bookmark
            counts.update(result.dropped | {"accepted": result.reading.account.rows})
    assert samples == expected(ROWS[:4])
    assert {reason: count for reason, count in counts.items() if count} == {"accepted": 4}


def test_only_appended_rows_are_given_and_what_earlier_rows_settled_still_holds(save):
    first = read(save(text(separator=";", time="%d/%m/%Y %H:%M").replace(".", ",")))
    with save(text(separator=";", time="%d/%m/%Y %H:%M").replace(".", ",")).open("a") as file:
        file.write("01/04/2021 00:00;T1;7;1.234;12;55\n")
    more = read(file.name, bookmark=first.reading.bookmark)
    assert more.samples == {("T1", 1_617_235_200 * 10**6): (1234, 12, 55)}


def test_one_bad_row_that_is_appended_does_not_refuse_a_sound_file(save):
    bookmark = read(save(text())).reading.bookmark
    result = read(save(text() + "garbage\n"), bookmark=bookmark)
    assert result.dropped == {"malformed": 1}
    assert "Line 42 " in result.warnings[0]


def test_a_last_line_is_taken_at_once_where_no_wanted_value_can_grow(save):
    content = "\n".join(f"{line},x" for line in lines())
    assert read(save(content), settled=False).samples == expected()
    result = read(save(text().rstrip()), settled=False)
    assert (result.samples, result.dropped) == (expected(ROWS[:-1]), {"unfinished_line": 1})


@pytest.mark.parametrize("content", [text(), parquet()], ids=["text", "Parquet"])
def test_a_file_is_read_again_only_if_its_bytes_have_changed(save, content):
    bookmark = read(save(content)).reading.bookmark
    assert read(save(content), bookmark=bookmark).samples == {}
    changed = read(save(text(ROWS[::-1])), bookmark=bookmark)
    assert (changed.reading.continues, changed.samples) == (False, expected())


SOUND = {
    "csv": text().encode(),
    "quoted": text(
        separator=";", time='"%d.%m.%Y %H:%M"', number=lambda value: f'"{value}"'.replace(".", ",")
    ).encode(),
    "utf-16": text(time="%Y-%m-%dT%H:%M:%S+01:00").encode("utf-16"),
    "gzip": gzip.compress(text().encode(), mtime=0),
    "zip": zipped({"a.csv": text(), "b.parquet": parquet()}),
    "parquet": parquet(compression="none"),
    "xlsx": workbook({"Data": [HEADER, *ROWS]}),
}
PIECES = [b'"', b",", b";", b"\n", b"\r", b"\0", b"\xff", b"#", b"-", b"9" * 30, b"e999", b"Time", b"\x1f", b" "]


def mangled(content, dice):
    content = bytearray(content)
    for _ in range(dice.choice([1, 1, 3, 20])):
        at, length = dice.randrange(len(content) + 1), dice.choice([0, 1, 1, 8, 200])
        other = dice.randrange(len(content) + 1)
        piece = dice.choice([b"", dice.randbytes(length), dice.choice(PIECES), content[other : other + length]])
        content[at : at + dice.choice([length, len(piece)])] = piece
    return bytes(content)


@pytest.mark.parametrize("kind", SOUND)
def test_mangled_bytes_end_in_samples_or_a_refusal(save, kind):
    outcomes = Counter()
    for seed in range(300):
        try:
            result = read(save(mangled(SOUND[kind], random.Random(seed))), timezone="Europe/Berlin")
            assert result.reading.account.rows >= len(result.samples)
            outcomes["read"] += 1
        except (RefusedError, SkippedError) as error:
            # Text has no structure that could be damaged, so a library's exception there is a fault of ours.
            assert kind not in ("csv", "quoted", "utf-16") or "half written" not in str(error), seed  # noqa: PT017
            outcomes["refused"] += 1
    assert min(outcomes["read"], outcomes["refused"]) > 0
