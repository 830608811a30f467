from datetime import UTC, datetime, timedelta

import pytest
import pytest_asyncio

from atolab.live.certificates import Authority
from atolab.live.identity import THE_CENTRE, THE_TMS, Party
from tests.live.rig import Lab


@pytest.fixture(scope="session")
def certificates(tmp_path_factory):
    folder, now = tmp_path_factory.mktemp("lab"), datetime.now(UTC)
    authority, tomorrow = Authority(folder), now + timedelta(days=1)
    for party in (Party.engine(1001), Party.engine(1002), Party.trackside(1, 1), THE_TMS, THE_CENTRE):
        authority.issue(party.file_stem, [party.certified_name], tomorrow)
    authority.issue("api", ["127.0.0.1"], tomorrow)
    authority.issue("expired", [Party.engine(1002).certified_name], now - timedelta(days=1))
    Authority(folder / "foreign").issue("engine", [Party.engine(1002).certified_name], tomorrow)
    return folder


@pytest_asyncio.fixture
async def lab(tmp_path, certificates):
    async with Lab(tmp_path, certificates) as lab:
        yield lab
