"""However a text file is written, it gives the samples of the clean one."""

import pytest

from gearwatch.connectors.samples import RefusedError, SkippedError
from tests.support.exports import COLUMNS, HEADER, ROWS, expected, lines, read, text, without

pytestmark = pytest.mark.usefixtures("any_batches")

CLEAN = text()
TOP, *BODY = lines()
UNITS = "yyyy-mm-dd,,m/s,kW,1/min,°C"


def joined(*parts):
    return "\n".join(parts) + "\n"


def german(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


def all_quoted(line):
    return ",".join(f'"{cell}"' for cell in line.split(","))


FORMS = {
    "clean": CLEAN,
    "semicolon": text(separator=";"),
    "tab": text(separator="\t"),
    "pipe": text(separator="|"),
    "sep line": "sep=;\n" + text(separator=";"),
    "decimal comma": text(separator=";", number=lambda value: str(value).replace(".", ",")),
    "decimal comma and thousands": text(separator=";", number=german),
    "decimal comma in quotes": text(number=lambda value: f'"{german(value)}"'),
    "thousands in quotes": text(number=lambda value: f'"{value:,}"'),
    "thousands by ticks": text(separator=";", number=lambda value: f"{value:,}".replace(",", "'")),
    "thousands by narrow spaces": text(separator=";", number=lambda value: german(value).replace(".", "\u202f")),
    "exponents": text(number="{:+.6E}".format),
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 big-endian": "\ufeff".encode("utf-16-be") + CLEAN.encode("utf-16-be"),
    "UTF-16 without BOM": CLEAN.replace("\n", "\r\n").encode("utf-16-le"),
    "UTF-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "cp850": CLEAN.encode("cp850"),
    "CR LF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "CR CR LF": CLEAN.replace("\n", "\r\r\n"),
    "mixed line ends": "".join(line + ("\n", "\r\n", "\r")[i % 3] for i, line in enumerate(lines())),
    "no last line end": CLEAN.rstrip(),
    "end-of-file mark": CLEAN + "\x1a",
    "zeros after a power cut": CLEAN + "\0" * 300,
    "titles": joined("Report of Time and Turbine data", "Created,2021-04-01,,,,", "", '"Site, north"', *lines()),
    "comments": joined("# one", "#", f"# {TOP}", *BODY[:5], "# two, three", f"#{BODY[0]}", *BODY[5:]),
    "units row": joined(TOP, UNITS, *BODY),
    "two rows below the header": joined(TOP, UNITS, ",,Avg,Avg,Avg,Smp", *BODY),
    "header again": joined("Title", TOP, UNITS, *BODY[:9], "\ufeffTitle", TOP, UNITS, *BODY[9:]),
    "blank rows": joined("", TOP, "", *BODY[:3], "", "  ", ",,,,,", ",,", *BODY[3:], "", ""),
    "trailing separators": joined(*(f"{line},," for line in lines())),
    "trailing separators on rows": joined(TOP, *(f"{line}," for line in BODY)),
    "trailing separator on the header": joined(f"{TOP},", *BODY),
    "trailing separator on some rows": joined(TOP, *(line + "," * (i % 2) for i, line in enumerate(BODY))),
    "padded": text(separator=" , "),
    "all quoted": joined(*map(all_quoted, lines())),
    "quoted and padded": joined(*(all_quoted(line).replace(",", ", ") for line in lines())),
    "other letter case": joined(TOP.upper(), *BODY),
    "repeated and empty names": joined(f",,x,x,{TOP}", *(f"1,2,3,4,{line}" for line in BODY)),
    "a column twice": joined(f"{TOP},Power (kW)", *(f"{line},{line.split(',')[3]}" for line in BODY)),
    "separators in a remark": joined(f"Note,{TOP}", *(f'"a, ""b"", c",{line}' for line in BODY)),
    "a stray quote": joined(f"Note,{TOP}", f'12" pipe,{BODY[0]}', *(f",{line}" for line in BODY[1:])),
    "unsorted": joined(TOP, *BODY[7:], *BODY[6::-1]),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_the_clean_samples(save, form):
    result = read(save(FORMS[form]))
    assert result.samples == expected()
    assert (result.reading.account.rows, result.dropped, result.warnings) == (len(ROWS), {}, [])


@pytest.mark.parametrize("cell", ["(12.5)", "12.5-", "−12.5", "(12,5)", "12,5-"])
def test_the_ways_to_write_a_negative_number(save, cell):
    first, *others = lines(separator=";", number=german if "," in cell else str, header=None)
    cells = first.split(";")
    result = read(save(joined(";".join(HEADER), ";".join([*cells[:3], cell, *cells[4:]]), *others)))
    assert result.samples == expected([[*ROWS[0][:3], -12.5, *ROWS[0][4:]], *ROWS[1:]])


@pytest.mark.parametrize("form", ["-{}", "{}-", "({})"])
def test_a_negative_number_shows_its_decimal_mark_or_leaves_it_open(save, form):
    def export(number):
        return save(joined(";".join(HEADER), f"2021-03-12 22:00:00;T1;7;{form.format(number)};12;55"))

    assert list(read(export("12,5")).samples.values()) == [(-12.5, 12, 55)]
    with pytest.raises(RefusedError, match="Declare decimal"):
        read(export("1,234"))


def test_a_remark_that_spans_lines(save):
    result = read(save(joined(f"{TOP},Note", f'{BODY[0]},"a\nb\nc"', *(f"{line}," for line in BODY[1:]))))
    assert result.samples == expected()


def test_columns_that_are_lined_up_with_spaces(save):
    header = ["Time", "Turbine", "Wind", "P", "n", "Oil"]
    names = {"power": "P", "speed": "n", "oil_temperature": "Oil"}
    columns = COLUMNS | {key: COLUMNS[key] | {"name": name} for key, name in names.items()}
    content = text(separator="   ", time=" %Y-%m-%dT%H:%M", header=header)
    assert read(save(content), columns=columns).samples == expected()


def test_a_code_page_is_found_by_the_names_in_the_settings(save):
    content = CLEAN.replace("Power (kW)", "Мощность").replace("T1", "Башня").encode("cp1251")
    result = read(save(content), columns=without(power={"name": "Мощность", "unit": "kW"}))
    assert {turbine for turbine, _ in result.samples} == {"Башня", "T2"}


@pytest.mark.parametrize(("encoding", "name", "warns"), [(None, "Tø", True), ("cp1250", "Tř", False)])
def test_a_guessed_code_page_that_names_a_turbine_is_pointed_out(save, encoding, name, warns):
    result = read(save(CLEAN.replace("T1", "Tř").encode("cp1250")), encoding=encoding)
    assert {turbine for turbine, _ in result.samples} == {name, "T2"}
    assert any("Declare `encoding`" in warning for warning in result.warnings) == warns


def test_turbines_may_be_named_like_comments(save):
    table = [[f"#{row[1]}", row[0], *row[2:]] for row in ROWS]
    result = read(save(text(table, header=["Turbine", "Time", *HEADER[2:]])))
    assert len(result.samples) == len(ROWS)


@pytest.mark.parametrize(
    "word", ["", "NaN", "nan", "NULL", "#N/A", "n/a", "-", " ", "inf", "3.4e38", "9999", "Störung"]
)
def test_missing_values(save, word):
    table = [[*row[:4], word, row[5]] if row[1] == "T1" else row for row in ROWS]
    result = read(save(text(table)), missing=[9999, "störung"])
    assert result.samples == expected([[*row[:4], None, row[5]] if row[1] == "T1" else row for row in ROWS])
    assert result.warnings == []


def test_a_word_among_numbers_is_missing_with_a_warning(save):
    result = read(save(CLEAN.replace("950.25", "oops")))
    assert result.samples == expected([[*ROWS[0][:3], None, *ROWS[0][4:]], *ROWS[1:]])
    assert result.warnings == ['Column "Power (kW)" holds text such as "oops", which counts as missing.']


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        (BODY[5].replace("7.5", "7,5"), "malformed"),
        (BODY[5].replace("7.5,", ""), "malformed"),
        (BODY[5][:33], "malformed"),
        (BODY[5] + "," * 256 + "1", "malformed"),
        (BODY[5].replace("7.5", '"7.5'), "malformed"),
        ("End of report", "malformed"),
        (BODY[5].replace("2021", "2O21"), "unreadable_time"),
        (BODY[5].replace("03-12", "02-30"), "unreadable_time"),
        (BODY[5].replace("2021", "2091"), "future_time"),
        (BODY[5].replace("2021", "1970"), "ancient_time"),
        (BODY[5].replace("T2", " "), "no_turbine"),
    ],
)
def test_one_bad_row_is_dropped_and_counted(save, line, reason):
    result = read(save(joined(TOP, *BODY[:5], line, *BODY[6:])))
    assert result.samples == expected(ROWS[:5] + ROWS[6:])
    assert result.dropped == {reason: 1}
    assert len(result.warnings) == 1
    assert reason != "malformed" or "Line 7 " in result.warnings[0]


def test_a_field_too_many_and_one_too_few_do_not_cancel(save):
    result = read(save(joined(TOP, *BODY[2:], BODY[0].replace("7.5", "7,5"), BODY[1].replace("7.5,", ""))))
    assert (result.samples, result.dropped) == (expected(ROWS[2:]), {"malformed": 2})


@pytest.mark.parametrize("mark", ".,")
def test_numbers_that_can_be_read_in_two_ways_need_a_later_row_or_a_setting(save, mark):
    table = [[*row[:3], f"1{mark}234", "12", "55"] for row in ROWS]
    path = save(text(table, separator=";"))
    with pytest.raises(RefusedError, match=rf'"1\{mark}234".*Declare decimal'):
        read(path)
    for decimal in ".,":
        assert set(read(path, decimal=decimal).samples.values()) == {(1.234 if decimal == mark else 1234, 12, 55)}
    table[-1][4] = "12,5"
    assert {power for power, *_ in read(save(text(table, separator=";"))).samples.values()} == {
        1.234 if mark == "," else 1234
    }


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (CLEAN.replace("Power (kW)", "Active power (kW)"), {}, r'no column "Power \(kW\)". The nearest is "Active'),
        (CLEAN.replace("Time", "Times"), {}, 'no column "Time". The nearest is "Times"'),
        (CLEAN.replace("Turbine", "Unit"), {}, 'no column "Turbine"'),
        (CLEAN.replace("Wind (m/s)", "Power (kW)"), {}, "columns 3 and 4 are both named"),
        (CLEAN + text(header=[*HEADER[:3], HEADER[4], HEADER[3], HEADER[5]]), {}, "line 42 is a second header"),
        (text(number=german), {}, "most of its rows are faulty. Line 2 has 10 fields"),
        (text(time="at %H"), {}, 'The time "at 22" cannot be read'),
        (text(number="{} kVA".format), {}, 'holds text such as "950.25 kVA"'),
        (text(separator=";"), {"decimal": ","}, 'holds text such as "950.25"'),
        (CLEAN, {"header_line": 99}, "no line 99"),
        (bytes(range(256)) * 9, {}, "binary format"),
    ],
    ids=range(11),
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(save, content, keys, message):
    with pytest.raises(RefusedError, match=message):
        read(save(content), **keys)


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        ("Time,Turbine,Message\n2021-01-01,T1,Stop\n", "log.csv", 'no load data.*It has "Time, Turbine, Message"'),
        ("", "new.csv", "empty"),
        ("Exports of the north park.\n", "README", "no load data"),
        (b"%PDF-1.7\n\0\1\2", "manual.pdf", "no table"),
    ],
)
def test_a_file_without_load_data_is_skipped(save, content, name, message):
    with pytest.raises(SkippedError, match=message):
        read(save(content, name))


def test_the_dialect_can_be_declared(save):
    content = joined(TOP.replace(",", ";"), "", *lines(separator="|")).encode("utf-16-le")
    assert read(save(content), separator="|", header_line=3, encoding="utf-16").samples == expected()
