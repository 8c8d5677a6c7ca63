import pytest

from gearwatch.connectors import text


@pytest.fixture
def save(tmp_path):
    def write(content, name="export.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture(autouse=True)
def parsed_by_polars(monkeypatch):
    """These files are small, and should be parsed as large ones are."""
    monkeypatch.setattr(text, "_FEW_BYTES", 0)


@pytest.fixture(params=[(131, 2**13), (2**20, 0)], ids=["small batches", "one batch"])
def any_batches(request, monkeypatch, parsed_by_polars):
    monkeypatch.setattr(text, "BATCH_BYTES", request.param[0])
    monkeypatch.setattr(text, "_FEW_BYTES", request.param[1])
