import pytest

from tests.tables.samples import CLEAN


@pytest.fixture
def tables(tmp_path):
    """Writes the clean files into a folder. A keyword replaces one, and None removes it."""

    def write(**files):
        for name, text in (CLEAN | files).items():
            if text is not None:
                (tmp_path / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return tmp_path

    return write
