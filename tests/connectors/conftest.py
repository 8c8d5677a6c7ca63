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


@pytest.fixture(params=[131, 2**20], ids=["small batches", "one batch"])
def any_batches(request, monkeypatch):
    monkeypatch.setattr(text, "BATCH_BYTES", request.param)
