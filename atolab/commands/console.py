"""Watch and steer a run in the browser, on a page that is served on loopback alone.

It takes what `atolab run` takes, and begins paused. With --serve it plays a role of `atolab serve` instead, in real
time. The run's folder gets the trace, the report, and the scenario with all that was done by hand. Ctrl+C ends it.
The exit status is 1 if the run came to its end with the verdict fail.

examples:
  atolab console --open
  atolab console examples/remote-driving.yaml --pace 1
  atolab console --line examples/line.yaml --train examples/train.yaml
  atolab console --serve ato-ts examples/shuttle.yaml --listen tcp://127.0.0.1:7914
"""

import argparse
import asyncio
import socket
import webbrowser
from pathlib import Path

from atolab.commands import run, serve
from atolab.console.asks import FASTEST_PACE
from atolab.console.paired import Paired
from atolab.console.server import listening, serving
from atolab.console.session import REPORT_FILE, Session
from atolab.console.simulated import Simulated
from atolab.console.source import Source
from atolab.errors import InputError
from atolab.folders import new_folder
from atolab.live import options
from atolab.live.log import Log
from atolab.live.timing import Run
from atolab.report.text import as_json, as_text
from atolab.scenario.files import BUNDLED, as_stored, load_scenario
from atolab.terminal import note, print_json

DEFAULT_PORT = 30081
_OWN_OPTIONS = ("port", "open", "out", "json", "serve")


def configure(parser: argparse.ArgumentParser) -> None:
    run.configure(parser)
    parser.add_argument("--pace", metavar="FACTOR", type=float, help="begin at once, at so many times real time")
    parser.add_argument("--port", type=int, default=DEFAULT_PORT, help="default: %(default)s; 0 is any free one")
    parser.add_argument("--open", action="store_true", help="open the page in the default browser")
    parser.add_argument(
        "--serve", nargs=argparse.REMAINDER, help="pair with a device: all that follows is as for `atolab serve`"
    )


def execute(args: argparse.Namespace) -> int:
    if not 0 <= args.port <= 0xFFFF:
        raise InputError(f"--port: expected 0 to 65535, found {args.port}")
    source = _simulated(args) if args.serve is None else _paired(args)
    with listening(args.port) as listener:
        session = Session(source, folder := new_folder(args.out))
        asyncio.run(_attend(session, listener, opens_browser=args.open))
    session.write_report()
    if (outcome := session.outcome) is None:
        note("No device has called, so there is no trace")
    elif args.json:
        print_json({**as_json(outcome, folder / REPORT_FILE), "complete": session.is_complete})
    elif session.is_complete:
        print(as_text(outcome, folder / REPORT_FILE))
    else:
        print(f"Ended by hand, so without a verdict.\nReport: {folder / REPORT_FILE}")
    return int(session.is_complete and outcome is not None and outcome.verdict == "fail")


async def _attend(session: Session, listener: socket.socket, *, opens_browser: bool) -> None:
    """The page stays after the run has ended, until a signal comes."""
    stop = asyncio.create_task(options.stop_requested().wait())
    async with session.opened(), serving(session, listener) as url:
        note(f"The console is at {url} until Ctrl+C")
        playing = asyncio.create_task(session.play())
        if opens_browser:
            await asyncio.to_thread(webbrowser.open, url)
        await asyncio.wait((stop, playing), return_when=asyncio.FIRST_COMPLETED)
        if session.is_complete or playing.done():
            await playing
            await stop
        playing.cancel()


def _simulated(args: argparse.Namespace) -> Source:
    if args.pace is not None and not 0 <= args.pace <= FASTEST_PACE:
        raise InputError(f"--pace: expected 0 to {FASTEST_PACE:g}, found {args.pace:g}")
    return Simulated(run.scenario_of(args), args.pace or 0.0)


def _paired(args: argparse.Namespace) -> Source:
    configure(own := argparse.ArgumentParser())
    for name, default in vars(own.parse_args([])).items():
        if name not in _OWN_OPTIONS and getattr(args, name) != default:
            raise InputError(f"{name}: in a pairing, the scenario and its options follow --serve ROLE")
    serve.configure(parser := argparse.ArgumentParser(prog="atolab console --serve"))
    served = parser.parse_args(args.serve)
    if served.trace or served.state or served.api not in (None, "http://"):
        raise InputError("--api, --state and --trace are for `atolab serve`; the console keeps its run in --out")
    scenario = as_stored(load_scenario(Path(served.scenario or BUNDLED)))
    timing = Run.of(scenario, served.start, served.depart, served.pace)
    options.allow_many_sockets()
    return Paired(serve.role_of(served), timing, Log(as_json=served.json))
