import pytest

from gearwatch.connectors.discovery import find_exports

EXPORTS = ["a.csv", "b.CSV", "data [1]/c.csv", "old/2020/d.parquet"]
OTHERS = [".hidden.csv", "~$a.xlsx", "a.csv.tmp", "a.csv.part", ".~lock.a.csv#", "Thumbs.db", "_temporary/e.csv"]


@pytest.mark.parametrize(
    ("pattern", "found"),
    [
        (".", EXPORTS),
        ("*.csv", EXPORTS[:2]),
        ("**/*.csv", EXPORTS[:3]),
        ("data [1]/*", EXPORTS[2:3]),
        ("old/*/d.parquet", EXPORTS[3:]),
        ("a.csv", EXPORTS[:1]),
    ],
)
def test_exports_are_found_and_temporary_files_are_not(tmp_path, save, pattern, found):
    for name in EXPORTS + OTHERS:
        save("x", name)
    (tmp_path / "old/loop").symlink_to(tmp_path)
    listing = find_exports(pattern, tmp_path)
    assert ([file.path for file in listing.files], listing.problems) == ([str(tmp_path / name) for name in found], [])


def test_a_folder_that_is_not_there_is_a_problem(tmp_path):
    assert "share is mounted" in find_exports("gone/*.csv", tmp_path).problems[0]
