"""Agents for tests, in this process or in their own. Everything is on loopback, at ports that the system picks."""

import asyncio
import json
import ssl
import sys
from contextlib import AsyncExitStack, closing
from functools import cache
from pathlib import Path

from atolab.live.agent import Agent
from atolab.live.api.client import ApiClient
from atolab.live.api.server import serving_api, token_in
from atolab.live.links.peers import Peer, Security, Url
from atolab.live.links.profiles import PeerProfile
from atolab.live.log import Log
from atolab.live.roles import Trackside
from atolab.live.timing import Run
from atolab.live.tms.store import Store
from atolab.scenario import load_scenario
from atolab.scenario.files import as_stored
from tests.live.counterpart.ends import Train
from tests.live.counterpart.links import Ale

SHORT = Path(__file__).with_name("short.yaml")
LONGEST_WAIT_S = 120
"""Only a test that fails waits so long."""


@cache
def short():
    return as_stored(load_scenario(SHORT))


def with_second_train():
    (first,) = short().timetable.services
    calls = [
        call.revised(arrival=call.arrival and call.arrival + 600, departure=call.departure and call.departure + 600)
        for call in first.calls
    ]
    second = first.revised(number="13", calls=tuple(calls))
    return short().revised(timetable=short().timetable.revised(services=(first, second)))


class Events(Log):
    """A log that can be waited on."""

    def __init__(self):
        super().__init__()
        self.records = []
        self.has_ended = False
        self._grown = asyncio.Event()

    def write(self, record):
        self.records.append(record)
        self._grown.set()

    def end(self):
        self.has_ended = True
        self._grown.set()

    def all(self, event, /, after=0, **details):
        """Text among the details need only be contained."""

        def fits(found):
            return all(
                wanted in found.get(key, "") if isinstance(wanted, str) else found.get(key) == wanted
                for key, wanted in details.items()
            )

        found = [r["details"] | {"time": r["time"]} for r in self.records[after:] if r["event"] == event]
        return list(filter(fits, found))

    async def until(self, event, /, after=0, **details):
        try:
            async with asyncio.timeout(LONGEST_WAIT_S):
                while not (self.all(event, after, **details) or self.has_ended):
                    self._grown.clear()
                    await self._grown.wait()
        except TimeoutError:
            pass
        found = self.all(event, after, **details)
        assert found, f"no {event} {details} in:\n" + "\n".join(map(str, self.records[-40:]))
        return found[0]


class Process:
    """`atolab ... --json` in a process of its own."""

    async def start(self, *arguments):
        pipe, self.log = asyncio.subprocess.PIPE, Events()
        command = [sys.executable, "-m", "atolab", *map(str, arguments), "--json"]
        self.process = await asyncio.create_subprocess_exec(*command, stdout=pipe, stderr=pipe)
        self._reading = asyncio.create_task(self._read())
        return self

    async def _read(self):
        async for line in self.process.stderr:
            self.log.write(json.loads(line) if line.startswith(b"{") else {"event": "other", "line": line})
        self.log.end()

    async def result(self):
        async with asyncio.timeout(LONGEST_WAIT_S):
            output = await self.process.stdout.read()
            await self._reading
            assert not [record for record in self.log.records if record["event"] == "other"]
            return await self.process.wait(), json.loads(output)

    async def kill(self):
        if self.process.returncode is None:
            self.process.kill()
        await self.process.wait()
        await self._reading


class Lab(AsyncExitStack):
    def __init__(self, folder, certificates):
        super().__init__()
        self.folder = folder
        self.security = Security(certificates)

    def peer(self, scheme, port=0, interface="ss126", **settings):
        profiles = [PeerProfile(transport=scheme, interfaces=(interface,), **settings)] if settings else []
        return Peer.at(f"{scheme}://127.0.0.1:{port}", interface, profiles, self.security)

    async def agent(self, role, scenario=None, pace=1, start=None, trace=None, database=None):
        run = Run.of(scenario or short(), start, None, pace)
        store = self.enter_context(closing(Store(database, run.scenario)))
        agent = Agent(role, store, Events(), trace)
        self.push_async_callback(agent.aclose)
        await agent.start(run)
        agent.ports = [url.port for url in agent.current.sockets.urls]
        agent.port = agent.ports[0] if agent.ports else None
        return agent

    async def trackside(self, scheme="tcp", scenario=None, pace=1, trace=None, **settings):
        return await self.agent(Trackside({None: self.peer(scheme, **settings)}), scenario, pace, trace=trace)

    async def api(self, agent, scheme="http"):
        token = token_in(self.folder / "token")
        url = await self.enter_async_context(serving_api(agent, Url(scheme, "127.0.0.1", 0), self.security, token))
        client = ApiClient(str(url), self.folder / "token", self.security)
        client.url = url
        return client

    async def process(self, *arguments):
        process = await Process().start(*arguments)
        self.push_async_callback(process.kill)
        return process

    async def train(self, port, kind=Ale, number="12", engine=1001, **tls):
        """The independent ATO-OB, connected."""
        link = await asyncio.to_thread(kind.call, port, engine, **tls)
        self.callback(link.drop)
        return Train(link, number, engine)

    async def stream(self, port):
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        self.callback(lambda: writer.transport.abort())  # it keeps the writer, which would close when collected
        return reader, writer

    def tls(self, stem, folder=None):
        """For a client that shows this certificate."""
        context = ssl.create_default_context(cafile=self.security.certificates / "ca.pem")
        context.check_hostname = False
        if stem:
            folder = folder or self.security.certificates
            context.load_cert_chain(folder / f"{stem}.pem", folder / f"{stem}.key")
        return context
