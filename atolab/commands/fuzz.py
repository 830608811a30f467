"""Feed a decoder, an agent or a device with packets that are almost right, and save what goes wrong.

Inputs come from the packets' declarations: boundary and spare values, lying lengths and counts, truncation, and legal
packets in the wrong order. Each finding is shrunk and saved for replay. The exit status is 1 if there is one.

examples:
  atolab fuzz decoders --inputs 1000000
  atolab fuzz decoders ss126 --coverage
  atolab fuzz agents ato-ts rbc --seed 7
  atolab fuzz command ss126 -- ./my-decoder --lines
  atolab fuzz device tcp://127.0.0.1:7914 --ato-ts 1.1 --inputs 2000
  atolab fuzz replay findings/crash-5c1d09e2.json -- ./my-decoder --lines
"""

import argparse
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from atolab.documents import suggestion
from atolab.errors import InputError
from atolab.fuzzing.agents import JOURNEY, Agents
from atolab.fuzzing.campaign import Bounds, Campaign
from atolab.fuzzing.cases import Finding, Target, TargetLostError
from atolab.fuzzing.command import Command
from atolab.fuzzing.decoders import Decoders, layouts
from atolab.fuzzing.device import Device
from atolab.fuzzing.dialogue import Parties, peer_at
from atolab.fuzzing.findings import FindingFile, Origin, save
from atolab.fuzzing.guided import run_guided
from atolab.fuzzing.history import ROLES, record, role_of
from atolab.fuzzing.replay import Replayer
from atolab.fuzzing.sources import Layout
from atolab.live.links.peers import Peer, Security
from atolab.live.links.profiles import load_peer
from atolab.packets.options import add_layout_options, applicable, chosen_codec
from atolab.scenario.files import as_stored, load_scenario
from atolab.terminal import format_table, note, print_json, printable
from protocol import KINDS

INTERRUPTED = 130


def configure(parser: argparse.ArgumentParser) -> None:
    targets = parser.add_subparsers(title="targets", metavar="TARGET", required=True)

    def target(name: str, summary: str, action: Callable[[argparse.Namespace], int]) -> argparse.ArgumentParser:
        own = targets.add_parser(name, help=summary, description=summary, formatter_class=parser.formatter_class)
        own.set_defaults(action=action)
        if action is not _replay:
            own.add_argument("--seed", metavar="N", type=int, default=1, help="default: 1")
            own.add_argument("--inputs", metavar="N", type=_positive(int), default=100_000, help="default: 100000")
            own.add_argument("--time", metavar="S", type=_positive(float), default=600.0, help="at most (default: 600)")
            own.add_argument("--out", metavar="FOLDER", type=Path, default=Path("findings"), help="default: findings")
        own.add_argument("--timeout", metavar="S", type=_positive(float), default=5.0, help="of a hang (default: 5)")
        own.add_argument("--json", action="store_true", help="print JSON instead of tables")
        return own

    decoders = target("decoders", "atolab's own decoders", _fuzz_decoders)
    decoders.add_argument("kinds", metavar="KIND", nargs="*", help="default: all, in every version and profile")
    decoders.add_argument("--coverage", action="store_true", help="let atheris choose the inputs")
    add_layout_options(decoders)

    agents = target("agents", "atolab's own agents, in the middle of a run", _fuzz_agents)
    agents.add_argument("roles", metavar="ROLE", nargs="*", help=f"{', '.join(ROLES)} (default: all)")
    agents.add_argument("--scenario", metavar="FILE", type=Path, help="the run (default: a short bundled one)")

    command = target("command", "a decoder of yours that speaks the lines of `atolab decode --jsonl`", _fuzz_command)
    command.add_argument("kind", metavar="KIND")
    command.add_argument("program", metavar="PROGRAM", nargs="+", help="with its arguments, after --")
    add_layout_options(command)

    device = target("device", "an ATO-TS at an address, called as a train would", _fuzz_device)
    device.add_argument("device", metavar="URL", help="such as tls://HOST:7914; there is no default")
    device.add_argument("--ato-ts", metavar="NID_C.ID", default="1.1", help="its identity (default: 1.1)")
    device.add_argument("--train", metavar="NUMBER", default="1", help="the running number to call as (default: 1)")
    device.add_argument("--engine", metavar="N", type=int, default=1001, help="NID_ENGINE (default: 1001)")

    replay = target("replay", "feed saved findings to their targets again", _replay)
    replay.add_argument("file", metavar="FILE", type=Path, help="a finding, or a folder of them")
    replay.add_argument("program", metavar="PROGRAM", nargs="+", help="the decoder, after --").required = False
    replay.add_argument("--device", metavar="URL", help="the device")

    for own in (device, replay):
        own.add_argument("--peer", metavar="FILE", type=Path, help="the device's peer profile")
        own.add_argument("--certs", metavar="FOLDER", type=Path, help="from `atolab certs`, for tls://")
        own.add_argument("--insecure", action="store_true", help="allow an address other than loopback without TLS")


def execute(args: argparse.Namespace) -> int:
    return int(args.action(args))


def _fuzz_decoders(args: argparse.Namespace) -> int:
    chosen = []
    for kind in _among([kind.lower() for kind in args.kinds], list(KINDS), "kind"):
        profile, version = (args.profile, args.etcs_version) if len(args.kinds) == 1 else applicable(kind, args)
        chosen_codec(kind, version, profile)
        chosen += layouts([kind], version, profile)

    def guided(campaign: Campaign[Layout], bounds: Bounds) -> None:
        note(f"Covered {run_guided(campaign, chosen, args.seed, bounds, args.timeout)} edges")

    return _conduct(
        Decoders(chosen, args.timeout), Origin("decoders", args.seed), args, guided if args.coverage else None
    )


def _fuzz_agents(args: argparse.Namespace) -> int:
    roles = _among(args.roles, list(ROLES), "role")
    scenario = as_stored(load_scenario(args.scenario)) if args.scenario else load_scenario(JOURNEY)
    if not any(setup.remote for setup in scenario.trains) and (remote := {"gateway", "centre"} & set(args.roles)):
        raise InputError(f"{min(remote)}: it needs a --scenario with remote driving, as examples/remote-driving.yaml")
    histories = [history for history in record(scenario) if role_of(history.address) in roles]
    origin = Origin("agents", args.seed, scenario.model_dump(mode="json") if args.scenario else None)
    return _conduct(Agents(histories, scenario.wire_profile, args.timeout), origin, args)


def _fuzz_command(args: argparse.Namespace) -> int:
    codec = chosen_codec(args.kind, args.etcs_version, args.profile)
    layout = Layout(kind=codec.kind, version=codec.version, profile=args.profile or codec.profile)
    with Command(layout, args.program, args.timeout) as command:
        return _conduct(command, Origin("command", args.seed), args)


def _fuzz_device(args: argparse.Namespace) -> int:
    try:
        parties = Parties(ato_ts=args.ato_ts, train=args.train, engine=args.engine)
    except ValidationError as failure:
        error = failure.errors()[0]
        option, cause = str(error["loc"][0]).replace("_", "-"), error["msg"].removeprefix("Value error, ")
        raise InputError(f"--{option} {error['input']}: {cause}") from None
    with Device(_peer(args), parties, args.timeout) as device:
        return _conduct(device, Origin("device", args.seed), args)


def _peer(args: argparse.Namespace) -> Peer:
    profiles = [load_peer(args.peer)] if args.peer else []
    return peer_at(args.device, profiles, Security(args.certs, args.insecure))


def _conduct(
    target: Target[Any],
    origin: Origin,
    args: argparse.Namespace,
    run: Callable[[Campaign[Any], Bounds], None] | None = None,
) -> int:
    if args.out.exists() and not args.out.is_dir():
        raise InputError(f"--out {args.out}: not a folder")
    paths: list[Path] = []

    def keep(finding: Finding[Any]) -> None:
        paths.append(save(finding, origin, args.out))
        note(f"{paths[-1]}: {finding.symptom.place}: {finding.symptom.detail}")

    campaign, bounds = Campaign(target, keep), Bounds(args.inputs, args.time)
    started_s, status = time.monotonic(), 0
    try:
        run(campaign, bounds) if run else campaign.run(args.seed, bounds)
    except KeyboardInterrupt:
        status = INTERRUPTED
    except TargetLostError as error:
        if not paths:
            raise
        note(f"The campaign ends here: {error}")
    _summarise(campaign, paths, args, time.monotonic() - started_s)
    return status or int(bool(paths))


def _summarise(campaign: Campaign[Any], paths: Sequence[Path], args: argparse.Namespace, wall_s: float) -> None:
    inputs, total = dict(sorted(campaign.inputs.items())), campaign.inputs.total()
    findings = [
        {**finding.symptom._asdict(), "times": finding.times, "file": str(path)}
        for finding, path in zip(campaign.findings, paths, strict=False)
    ]
    if args.json:
        print_json(
            {"seed": args.seed, "inputs": total, "by_part": inputs, "wall_s": round(wall_s, 3), "findings": findings}
        )
        return
    print(format_table(["part", "inputs"], inputs.items(), text_columns=[0]), end="\n\n")
    if findings:
        columns = ["failure", "place", "times", "file"]
        rows = [[finding[column] for column in columns] for finding in findings]
        print(format_table(columns, rows, text_columns=[0, 1, 3]), end="\n\n")
    print(f"Seed {args.seed}: {total} inputs in {wall_s:.0f} s, {len(findings)} finding{'s' * (len(findings) != 1)}")


def _replay(args: argparse.Namespace) -> int:
    paths = sorted(args.file.glob("*.json")) if args.file.is_dir() else [args.file]
    if not paths:
        raise InputError(f"{args.file}: the folder holds no finding")
    files = [FindingFile(path) for path in paths]
    replayer = Replayer(args.timeout, args.program or (), None if args.device is None else _peer(args))
    results = {str(file.document.path): replayer.replay(file) for file in files}
    if args.json:
        print_json({"findings": [{"file": path, "symptom": now and now._asdict()} for path, now in results.items()]})
    else:
        for path, now in results.items():
            print(printable(f"{path}: {f'{now.failure}: {now.place}: {now.detail}' if now else 'passes'}"))
    return int(any(results.values()))


def _among(given: list[str], known: list[str], noun: str) -> list[str]:
    """Those given, or else all."""
    for name in given:
        if name not in known:
            hint = suggestion(name, known) or f"; the {noun}s are {', '.join(known)}"
            raise InputError(f"unknown {noun} {name!r}{hint}")
    return list(dict.fromkeys(given or known))


def _positive(kind: Callable[[str], float]) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not 0 < (value := kind(text)) < 1e9:
            raise argparse.ArgumentTypeError(f"expected a number above 0 and below 1e9, found {text}")
        return value

    return number
