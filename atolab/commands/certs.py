"""Make a lab CA, and certificates that are bound to an engine, an ATO-TS, the TMS or a control centre.

Without --engine and --ato-ts it makes those that a scenario needs. It adds to the folder and never overwrites: to
renew a certificate, delete its two files. Give each device ca.pem and its own two files, and keep ca.key to yourself.

examples:
  atolab certs lab examples/shuttle.yaml
  atolab certs lab --engine 4711 --ato-ts 887.123 --days 30
"""

import argparse
import ipaddress
import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

from atolab.errors import InputError
from atolab.live.certificates import AUTHORITY_LIFE, Authority
from atolab.live.identity import API_STEM, THE_CENTRE, THE_TMS, Party
from atolab.scenario.files import BUNDLED, load_scenario
from atolab.terminal import format_table, print_json

LOCAL_NAMES = ("localhost", "127.0.0.1", "::1")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", type=Path)
    parser.add_argument("scenario", metavar="SCENARIO", type=Path, nargs="?", help="default: the bundled line")
    parser.add_argument("--engine", metavar="NID_ENGINE", type=int, action="append", default=[])
    parser.add_argument("--ato-ts", metavar="NID_C.NID_ATOTS", action="append", default=[])
    parser.add_argument("--host", metavar="NAME", action="append", default=[], help="a further name of the HTTP API")
    parser.add_argument("--days", metavar="N", type=int, default=365, help="how long they are valid (default: 365)")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")


def execute(args: argparse.Namespace) -> int:
    if not 1 <= args.days <= AUTHORITY_LIFE.days:
        raise InputError(f"--days: expected 1 to {AUTHORITY_LIFE.days}, found {args.days}")
    wanted = {party.file_stem: [party.certified_name] for party in (*_parties(args), THE_TMS)}
    wanted[API_STEM] = [*LOCAL_NAMES, *map(_host, args.host)]
    authority, rows = Authority(args.folder), []
    if args.host and authority.holds(API_STEM):
        raise InputError(f"--host: {args.folder / API_STEM}.pem exists; delete it and its key to give it other names")
    for stem, names in wanted.items():
        if is_new := not authority.holds(stem):
            authority.issue(stem, names, datetime.now(UTC) + timedelta(days=args.days))
        rows.append((f"{args.folder / stem}.pem", names[0], "new" if is_new else "kept"))
    if args.json:
        listed = [dict(zip(("file", "name", "state"), row, strict=True)) for row in rows]
        print_json({"format": "atolab-certs-result", "version": 1, "certificates": listed})
    else:
        print(format_table(("File", "Name", ""), rows, text_columns=(0, 1, 2)))
    return 0


def _parties(args: argparse.Namespace) -> list[Party]:
    if wrong := [engine for engine in args.engine if not 0 <= engine < 2**24]:
        raise InputError(f"--engine: expected 0 to {2**24 - 1}, found {wrong[0]}")
    try:
        parties = [*map(Party.engine, args.engine), *map(Party.parse_trackside, args.ato_ts)]
    except ValueError as error:
        raise InputError(f"--ato-ts: {error}") from None
    if args.scenario or not parties:
        scenario = load_scenario(args.scenario or BUNDLED)
        parties += (Party.engine(setup.engine or 0) for setup in scenario.setups.values())
        parties += (Party.trackside(scenario.network.nid_c, area.id) for area in scenario.network.ato_areas)
        parties += (THE_CENTRE for setup in scenario.trains if setup.remote)
    return parties


def _host(name: str) -> str:
    try:
        return str(ipaddress.ip_address(name))
    except ValueError:
        if Party.among([name]) or not re.fullmatch(r"[A-Za-z0-9]([A-Za-z0-9.-]{0,251}[A-Za-z0-9])?", name):
            raise InputError(f"--host: expected the DNS name or IP address of a machine, found {name!r}") from None
    return name
