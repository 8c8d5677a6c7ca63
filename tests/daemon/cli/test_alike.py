"""Notes that differ only in their figures are shown once."""

import pytest

from gearwatch.daemon.cli._alike import joined, wording_of


@pytest.mark.parametrize(
    ("notes", "one"),
    [
        (["For 57% of it.", "For 9% of it.", "For 54% of it."], "For 9 to 57% of it."),
        (["It stood for 1.2 y.", "It stood for 300 d."], "It stood for 300 d to 1.2 y."),
        (["Since 2017-01-10, 5 %.", "Since 2016-12-01, 5 %."], "Since 2016-12-01 to 2017-01-10, 5 %."),
        (["The bearing temperature waits.", "The oil temperature waits."], "The oil or bearing temperature waits."),
    ],
)
def test_like_notes_become_one_with_ranges(notes, one):
    assert len(set(map(wording_of, notes))) == 1
    assert joined(notes) == one


@pytest.mark.parametrize(
    "notes",
    [
        ("It came from T1.", "It came from T2."),
        ("It came from 41234 on 2020-01-01.", "It came from 41235 on 2020-01-01."),
        ("A life factor of 0.5 is in use.", "A life factor of 2 is in use."),
        ("Add:\nfrom = 2020-01-01", "Add:\nfrom = 2021-01-01"),
    ],
)
def test_names_settings_and_lines_to_paste_are_kept_apart(notes):
    assert wording_of(notes[0]) != wording_of(notes[1])
