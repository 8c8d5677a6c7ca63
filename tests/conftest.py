import pytest

pytest.register_assert_rewrite("tests.support")

from tests.support.parks import ParkFolder  # noqa: E402


@pytest.fixture
def park(tmp_path):
    return ParkFolder(tmp_path / "park")
