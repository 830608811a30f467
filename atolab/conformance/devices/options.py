"""The options of `atolab conform` that describe a device."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from atolab.conformance.case import Role
from atolab.errors import InputError

if TYPE_CHECKING:
    from atolab.conformance.devices.device import Device

HOOK_LEAD_S, PROMPT_LEAD_S, LONGEST_LEAD_S = 10.0, 60.0, 3600.0
_ONLY_WITH_A_DEVICE = ("hook", "supports", "pace", "lead", "etcs", "vehicle", "peer", "certs", "insecure")


def add_device_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("a device under test, in real time (docs/devices.md)").add_argument
    add(
        "--dut",
        metavar="ROLE=[AREA=]URL",
        action="append",
        help="the bench calls an ato-ts at this address, or listens there for an ato-ob; once for each ATO area",
    )
    add("--etcs", metavar="URL", help="where an ato-ob finds ETCS (default: udp://127.0.0.1:30130)")
    add("--vehicle", metavar="URL", help="where it finds the train (default: udp://127.0.0.1:30139)")
    add("--hook", metavar="COMMAND", help="resets the device before each case (default: ask at the terminal)")
    add("--supports", metavar="EXTENSION", action="append", help="the device has this extension; see --list")
    add("--lead", metavar="SECONDS", type=float, help="the time for a reset (default: 10, or 60 without --hook)")
    add("--pace", metavar="FACTOR", type=float, help="set the device's clock to each case's time, and run it so fast")
    add("--peer", metavar="FILE", type=Path, action="append", help="a peer profile")
    add("--certs", metavar="FOLDER", type=Path, help="from `atolab certs`, for tls://")
    add("--insecure", action="store_true", default=None, help="allow addresses other than loopback without TLS")


def chosen_device(args: argparse.Namespace) -> "Device | None":
    if not args.dut:
        if given := [name for name in _ONLY_WITH_A_DEVICE if getattr(args, name) is not None]:
            raise InputError(f"--{given[0]} describes a device, so it needs --dut")
        return None
    # Late: a run without a device starts faster without sockets and TLS.
    from atolab.conformance.devices.device import Device
    from atolab.conformance.devices.hooks import Hook, Prompt
    from atolab.live.options import peers_under

    role, urls = _addresses(args.dut)
    _refuse_contradictions(role, args)
    with peers_under(args.peer or [], args) as peer:
        radio = {area: peer(url, "ss126") for area, url in urls.items()}
        onboard = (peer(args.etcs, "ss130"), peer(args.vehicle, "ss139")) if role is Role.ATO_OB else None
    if portless := [one.url for one in (*radio.values(), *(onboard or ())) if not one.url.port]:
        raise InputError(f"{portless[0]}: the device and the bench need a port that both know, so not 0")
    operator = Prompt() if args.hook is None else Hook(args.hook)
    lead_s = args.lead or (PROMPT_LEAD_S if args.hook is None else HOOK_LEAD_S)
    return Device(role, radio, operator, onboard, frozenset(args.supports or ()), args.pace, lead_s)


def _addresses(given: list[str]) -> tuple[Role, dict[int | None, str]]:
    role, urls = given[0].partition("=")[0], dict[int | None, str]()
    for text in given:
        name, _, address = text.partition("=")
        prefix, _, url = address.partition("=")
        area = int(prefix) if url and prefix.isdecimal() and len(prefix) <= 5 else None
        if name not in (Role.ATO_OB, Role.ATO_TS) or not address:
            raise InputError(f"--dut {text}: expected ato-ob=URL or ato-ts=URL, as in ato-ts=tcp://127.0.0.1:7914")
        if name != role:
            raise InputError(f"--dut {text}: one role is tested at a time; `atolab proxy` records two devices")
        if area in urls:
            raise InputError(f"--dut {text}: each address needs an area of its own, as in {name}=2=URL")
        urls[area] = address if area is None else url
    return Role(role), urls


def _refuse_contradictions(role: Role, args: argparse.Namespace) -> None:
    from atolab.live.clock import FASTEST_PACE, SLOWEST_PACE

    if args.fault is not None or args.jobs not in (None, 1):
        raise InputError("--fault and --jobs are for our own agents; a device takes one case at a time, as it is")
    if role is Role.ATO_TS and (args.etcs or args.vehicle):
        raise InputError("--etcs and --vehicle are for an ato-ob")
    if args.pace is not None and not SLOWEST_PACE <= args.pace <= FASTEST_PACE:
        raise InputError(f"--pace must be between {SLOWEST_PACE:g} and {FASTEST_PACE:g}, found {args.pace:g}")
    if args.lead is not None and (args.pace is not None or not 1 <= args.lead <= LONGEST_LEAD_S):
        raise InputError(f"--lead must be between 1 and {LONGEST_LEAD_S:g} s, and has no use beside --pace")
