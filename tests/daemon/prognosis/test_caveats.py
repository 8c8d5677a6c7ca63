"""The notes beside a risk."""

from types import SimpleNamespace

import pytest

from gearwatch.daemon.prognosis.caveats import risk_notes

CHAPTER = SimpleNamespace(gearbox=SimpleNamespace(caveat=None))


@pytest.mark.parametrize(
    ("pitting", "failed", "explained"),
    [
        (0.26, 0.05, True),
        (0.05, 0.26, True),
        (0.24, 0.05, False),
        (0.0105, 0.0, True),
        (0.0095, 0.0, False),
        (None, 0.5, False),
    ],
)
def test_a_pitting_probability_is_explained_where_it_contradicts_the_reliability(pitting, failed, explained):
    gear = {"reliability": 1 - failed} | ({} if pitting is None else {"pitting_probability": pitting})
    notes = list(risk_notes(CHAPTER, {"components": {"bearing": {"reliability": 0.5}, "sun": gear}}))
    assert [note.startswith("sun has a pitting probability of") for note in notes] == [True] * explained
