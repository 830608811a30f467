"""Run one actor in real time on real sockets, to pair it with another device.

A URL's scheme picks the transport: tls:// (ALE in mutual TLS), tcp:// (ALE), udp:// or ktcs-udp://. The log goes to
standard error. An agent with trains ends with their journeys, with exit status 1 if the verdict is fail; the others,
and any with --api, run until Ctrl+C or SIGTERM.

examples:
  atolab serve ato-ts examples/shuttle.yaml --pace 10
  atolab serve ato-ob examples/shuttle.yaml --pace 10
  atolab serve ato-ts --listen tls://0.0.0.0:7914 --certs lab --api http://127.0.0.1:30080
  atolab serve centre examples/remote-driving.yaml --certs lab
"""

import argparse
import asyncio
import gc
import sqlite3
from collections.abc import Callable
from contextlib import AsyncExitStack, closing
from dataclasses import asdict
from pathlib import Path

from atolab.errors import InputError
from atolab.live import options, roles
from atolab.live.agent import Agent
from atolab.live.links.peers import API_PORTS, TMS_LINK, Peer, Url
from atolab.live.log import Log
from atolab.live.remote_driving import Centre, DrivenTrain
from atolab.live.timing import Run
from atolab.live.tms.store import Store
from atolab.outcome import Outcome
from atolab.scenario.files import BUNDLED, as_stored, load_scenario
from atolab.terminal import format_table, print_json, printable

DEFAULT_STATE = Path("atolab-state")
DATABASE_FILE, TOKEN_FILE = "tms.sqlite", "token"
_SUMMARIES = {
    "ato-ts": "an ATO trackside for trains to call, with its own TMS unless --tms names one",
    "ato-ob": "ATO on-boards that call an ATO-TS, with their trains and ETCS unless --etcs names others",
    "etcs-ob": "an ETCS on-board with its train, for an ATO-OB elsewhere",
    "tms": "the TMS with its HTTP API, for other agents to call",
    "centre": "a control centre that drives trains remotely, over mutual TLS",
    "gateway": "a train that calls such a centre",
}


def configure(parser: argparse.ArgumentParser) -> None:
    subparsers = parser.add_subparsers(title="roles", metavar="ROLE", dest="role", required=True)
    made = {name: subparsers.add_parser(name, help=text, description=text) for name, text in _SUMMARIES.items()}
    trackside, onboard, etcs, tms, centre, gateway = made.values()
    by_area = "default: tcp://127.0.0.1:7914; once for each ATO area"
    trackside.add_argument("--listen", metavar="[AREA=]URL", action="append", help=by_area)
    onboard.add_argument("--connect", metavar="[AREA=]URL", action="append", help=by_area)
    onboard.add_argument("--etcs", metavar="URL", help="call this ETCS on-board (SUBSET-130), and bring no train along")
    direction = etcs.add_mutually_exclusive_group()
    direction.add_argument("--listen", metavar="URL", help="for SUBSET-130 (default: udp://127.0.0.1:30130)")
    direction.add_argument("--connect", metavar="URL", help="send to the ATO-OB at a fixed address instead")
    tms.add_argument("--listen", metavar="URL", help="for other agents (default: tcp://127.0.0.1:30100)")
    centre.add_argument("--listen", metavar="URL", help="for trains (default: tls://127.0.0.1:30090)")
    gateway.add_argument("--connect", metavar="URL", help="the centre (default: tls://127.0.0.1:30090)")
    for role in (onboard, etcs):
        role.add_argument("--vehicle", metavar="URL", help="likewise for SUBSET-139 (default: udp://127.0.0.1:30139)")
    for role in (onboard, etcs, gateway):
        role.add_argument("--train", metavar="NUMBER", help="run this service alone")
    for role in (trackside, onboard, centre, gateway):
        role.add_argument("--fault", metavar="NAME", help="give it a fault of `atolab conform --list-faults`")
    for role in (trackside, onboard, etcs):
        role.add_argument("--tms", metavar="URL", help="take orders from `atolab serve tms` there")
    for role in (trackside, onboard, etcs, centre, gateway):
        role.add_argument("--peer", metavar="FILE", type=Path, action="append", default=[], help="a peer profile")
    for role in made.values():
        _add_shared_options(role)
    tms.set_defaults(api="http://", peer=[], tms=None)
    for role in (centre, gateway):
        role.set_defaults(tms=None)


def _add_shared_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", type=Path, nargs="?", help="default: the bundled line")
    parser.add_argument("--start", metavar="TIME", help="of the clock (default: just before the first train appears)")
    parser.add_argument("--pace", metavar="FACTOR", type=float, help="times real time (default: 1)")
    parser.add_argument(
        "--depart", metavar="TIME", help="use the wall clock, with the first departure moved to TIME today or `soon`"
    )
    parser.add_argument("--api", metavar="URL", help="serve the HTTP API, as at http://127.0.0.1:30080")
    parser.add_argument(
        "--state", metavar="FOLDER", type=Path, help=f"for the token and the orders (with --api: {DEFAULT_STATE})"
    )
    parser.add_argument("--trace", metavar="FILE", type=Path, help="record the run, as in run.jsonl.gz")
    options.add_link_options(parser)


def role_of(args: argparse.Namespace) -> roles.Role:
    """With its peers and its fault. `atolab console` takes the same arguments."""
    with options.peers_under(args.peer, args) as peer:
        role = _role(args, peer)
    if getattr(args, "fault", None) is not None:
        _give_fault(role, args.fault)
    return role


def execute(args: argparse.Namespace) -> int:
    role = role_of(args)
    api = args.api and options.security_of(args).admit(Url.parse(args.api, API_PORTS))
    given = as_stored(load_scenario(args.scenario or BUNDLED))
    run = Run.of(given, args.start, args.depart, args.pace)
    role.fit(run)
    state = args.state or (DEFAULT_STATE if api else None)
    if state:
        state.mkdir(mode=0o700, parents=True, exist_ok=True)
    options.allow_many_sockets()
    log = Log(as_json=args.json)
    database = state / DATABASE_FILE if state and role.has_tms else None
    try:
        with closing(Store(database, given)) as store:
            outcome = asyncio.run(_serve(args, Agent(role, store, log, args.trace), store, run, api, state))
    except sqlite3.Error as error:
        raise InputError(f"{database}: {error}") from None
    _print_result(args, log, outcome)
    return int(outcome is not None and outcome.verdict == "fail")


async def _serve(
    args: argparse.Namespace, agent: Agent, store: Store, run: Run, api: Url | None, state: Path | None
) -> Outcome | None:
    stop = options.stop_requested()
    async with AsyncExitStack() as stack:
        stack.push_async_callback(agent.aclose)
        if api and state:
            from atolab.live.api.server import serving_api, token_in  # late: aiohttp is slow to import

            token = token_in(state / TOKEN_FILE)
            api = await stack.enter_async_context(serving_api(agent, api, options.security_of(args), token))
        resumed = store.resume(args.pace)
        await agent.start(resumed or run, resumed=resumed is not None)
        if api and state:
            agent.log("api", "listening", url=str(api), token=str(state / TOKEN_FILE))
        gc.freeze()  # a full collection over all that was loaded would stall every session
        return await _until_the_end(agent, stop, waits_for_reset=api is not None)


async def _until_the_end(agent: Agent, stop: asyncio.Event, *, waits_for_reset: bool) -> Outcome | None:
    while not stop.is_set():
        waits = [asyncio.create_task(event.wait()) for event in (stop, agent.ended)]
        await asyncio.wait(waits, return_when=asyncio.FIRST_COMPLETED)
        for wait in waits:
            wait.cancel()
        if agent.ended.is_set() and agent.current:
            agent.ended.clear()
            await agent.current.playing
            if not waits_for_reset:
                break
    return agent.current.outcome if agent.current else None


def _role(args: argparse.Namespace, peer: Callable[[str | None, str], Peer]) -> roles.Role:
    tms = peer(args.tms, TMS_LINK) if args.tms else None
    if args.role == "tms":
        return roles.Tms(peer(args.listen, TMS_LINK))
    if args.role == "centre":
        return Centre(peer(args.listen, "remote"))
    if args.role == "gateway":
        return DrivenTrain(connect=peer(args.connect, "remote"), train=args.train)
    if args.role == "ato-ts":
        return roles.Trackside(_by_area(args.listen, peer), tms)
    if args.role == "etcs-ob":
        etcs, vehicle = peer(args.listen or args.connect, "ss130"), peer(args.vehicle, "ss139")
        return roles.Etcs(etcs=etcs, vehicle=vehicle, calls=bool(args.connect), train=args.train, tms=tms)
    connect = _by_area(args.connect, peer)
    if not (args.etcs or args.vehicle):
        return roles.Trains(connect, train=args.train, tms=tms)
    if tms:
        raise InputError("--tms is for the agent that has the train, so not for one with --etcs or --vehicle")
    return roles.BareOnboard(
        connect, etcs=peer(args.etcs, "ss130"), vehicle=peer(args.vehicle, "ss139"), train=args.train
    )


def _give_fault(role: roles.Role, name: str) -> None:
    from atolab.conformance.files import find_fault  # late: a sound agent starts faster without the cases
    from atolab.conformance.interference import with_fault

    if (fault := find_fault(name)).role != role.name:
        raise InputError(f"--fault {name}: it is a fault of the {fault.role}, not of the {role.name}")
    role.alter = lambda actor, scenario: with_fault(actor, fault, scenario)


def _by_area(given: list[str] | None, peer: Callable[[str | None, str], Peer]) -> roles.ByArea:
    peers: roles.ByArea = {}
    for text in given or ():
        prefix, _, url = text.partition("=")
        area = int(prefix) if url and prefix.isdecimal() and len(prefix) <= 5 else None
        if area in peers:
            raise InputError(f"{text}: each address needs an area of its own, as in 2=tcp://127.0.0.1:7915")
        peers[area] = peer(text if area is None else url, "ss126")
    return peers or {None: peer(None, "ss126")}


def _print_result(args: argparse.Namespace, log: Log, outcome: Outcome | None) -> None:
    if args.json:
        judged = {"verdict": outcome.verdict, **asdict(outcome)} if outcome else {"verdict": None}
        print_json({"format": "atolab-serve-result", "version": 1, "role": args.role, "events": log.counts, **judged})
    elif outcome:
        headers = ("Train", "Stop", "Arrival", "Error (m)", "Lateness (s)")
        rows = [
            (train.number, stop.name, stop.arrival, f"{stop.error_m:+.2f}", f"{stop.lateness_s:+.1f}")
            for train in outcome.trains
            for stop in train.stops
        ]
        print(format_table(headers, rows, text_columns=(0, 1, 2)), f"Verdict: {outcome.verdict}", sep="\n\n")
        for failure in outcome.failures:
            print(f"  {printable(failure)}")
