import io

import pytest


@pytest.fixture
def stdin(monkeypatch):
    """Give the next command this text or these bytes as its standard input."""

    def feed(content):
        octets = content.encode() if isinstance(content, str) else content
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(octets))))

    return feed
