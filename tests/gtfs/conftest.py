import pytest

from tests.gtfs.feeds import as_folder, feed_files


@pytest.fixture
def feed(tmp_path):
    """Writes a feed as a folder."""
    return lambda trips=None, **files: as_folder(tmp_path / "woodland", feed_files(trips, **files))
