import numpy as np
import pytest

from gearwatch.kernels.runs import run_starts


@pytest.mark.parametrize(
    ("columns", "starts"),
    [
        ([[]], []),
        ([[0]], [0]),
        ([[7, 7, 3, 3, 3, 7]], [0, 2, 5]),
        ([[1, 1, 1, 2, 2], [True, False, False, True, True]], [0, 1, 3]),
    ],
)
def test_a_run_starts_where_any_column_changes(columns, starts):
    assert run_starts(*map(np.array, columns)).tolist() == starts
