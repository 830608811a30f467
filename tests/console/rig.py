"""Consoles for tests: asked directly, or served on loopback at a port that the system picks."""

import asyncio
import threading
from concurrent.futures import Future
from contextlib import asynccontextmanager, contextmanager
from functools import cache
from pathlib import Path
from types import SimpleNamespace

from atolab.console.asks import ASK
from atolab.console.server import listening, serving
from atolab.console.session import Session
from atolab.console.simulated import Simulated
from atolab.console.source import Source
from atolab.scenario.files import as_stored, load_scenario

ROOT = Path(__file__).parents[2]
FOR_EVER_S = 120
"""Only a test that fails waits so long."""


@cache
def base(name):
    return as_stored(load_scenario(ROOT / "atolab" / "conformance" / "bases" / f"{name}.yaml"))


def failed_train(**fitted):
    """Its ETCS fails before it leaves, and its desk waits for a person."""
    failure = {"when": {"time": "07:59:58"}, "do": {"action": "fail-etcs", "train": "12"}}
    setup = {"number": "12", "preparation": 3, "remote": {"operator": "person", **fitted}}
    return as_stored(base("remote").revised(trains=[setup], events=[failure]))


class Person:
    """Asks what a page would."""

    def __init__(self, session, train="12"):
        self.session, self.train = session, train

    def ask(self, what, **details):
        return self.session.answer(self, ASK.validate_python({"ask": what, **details}))

    def do(self, action, **keys):
        self.ask("act", do={"action": action, **keys})

    def on_train(self, action, **keys):
        self.do(action, train=self.train, **keys)

    def look(self, **details):
        frame = self.ask("look", train=self.train, desk=True, **details)
        placed = next((train for train in frame["scene"]["trains"] if train["number"] == self.train), None)
        return SimpleNamespace(**frame, placed=placed, ato=frame["cab"]["ato"] or {})

    def step_until(self, holds, most_s=200, seconds=1):
        for _ in range(round(most_s / seconds)):
            if holds(frame := self.look()):
                return frame
            self.ask("step", seconds=seconds)
        raise AssertionError(f"not within {most_s} s: {frame}")

    async def until(self, holds):
        async with asyncio.timeout(FOR_EVER_S):
            while not holds(frame := self.look()):
                await asyncio.sleep(0.02)
        return frame


@asynccontextmanager
async def attended(source, folder, patience_s=FOR_EVER_S):
    """`source` may be a scenario to simulate. `playing` ends with the run."""
    folder.mkdir(exist_ok=True)
    session = Session(source if isinstance(source, Source) else Simulated(source), folder, patience_s)
    async with session.opened():
        person = Person(session)
        person.playing = asyncio.create_task(session.play())
        try:
            yield person
        finally:
            if person.playing.done():
                person.playing.result()
            person.playing.cancel()


@contextmanager
def served(source, folder):
    """Gives the address. It runs in a thread of its own, since Playwright keeps this one from running asyncio."""
    ready, ended = Future(), Future()

    async def attend():
        async with attended(source, folder) as person, serving(person.session, listening(0)) as url:
            ready.set_result((url, asyncio.get_running_loop(), stop := asyncio.Event()))
            await stop.wait()

    def run():
        try:
            ended.set_result(asyncio.run(attend()))
        except BaseException as error:
            (ended if ready.done() else ready).set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    url, loop, stop = ready.result(FOR_EVER_S)
    try:
        yield url
    finally:
        loop.call_soon_threadsafe(stop.set)
        ended.result(FOR_EVER_S)
