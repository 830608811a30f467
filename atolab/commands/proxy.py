"""Stand between two devices, pass their packets on unchanged and record them as pcapng.

Point the device that calls, usually the ATO-OB, at --listen. The proxy calls the other at --connect in its name. The
two sides may differ in transport, and the capture holds the plain packets even under TLS. It runs until Ctrl+C.

examples:
  atolab proxy pairing.pcapng --listen tcp://127.0.0.1:7915 --connect tcp://127.0.0.1:7914
  atolab proxy pairing.pcapng --listen ktcs-udp://:5000 --connect ktcs-udp://:5001 --ato-ts 887.123
"""

import argparse
import asyncio
from pathlib import Path

from atolab.captures.ports import Service
from atolab.errors import InputError
from atolab.live import options
from atolab.live.clock import Clock, wall_ms
from atolab.live.identity import Party
from atolab.live.links.peers import Peer
from atolab.live.links.sockets import Sockets
from atolab.live.log import Log
from atolab.live.proxy import Capture, Proxy
from atolab.terminal import print_json, printable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("capture", metavar="FILE", type=Path, help="a new pcapng file")
    parser.add_argument("--listen", metavar="URL", required=True, help="where the calling device finds the proxy")
    parser.add_argument("--connect", metavar="URL", required=True, help="the device that is called")
    parser.add_argument("--interface", choices=("ss126", "ss130", "ss139"), default="ss126", help="default: ss126")
    parser.add_argument("--ato-ts", metavar="NID_C.NID_ATOTS", default="1.1", help="who is called (default: 1.1)")
    for side in ("listen", "connect"):
        parser.add_argument(f"--{side}-peer", metavar="FILE", type=Path, help="a peer profile for that side")
    options.add_link_options(parser)


def execute(args: argparse.Namespace) -> int:
    listen, connect = _peer(args.listen, args.listen_peer, args), _peer(args.connect, args.connect_peer, args)
    if listen.url == connect.url:
        raise InputError(f"{listen.url}: the proxy would call itself")
    try:
        called = Party.parse_trackside(args.ato_ts)
    except ValueError as error:
        raise InputError(f"--ato-ts: {error}") from None
    options.allow_many_sockets()
    log = Log(as_json=args.json)
    packets = asyncio.run(_relay(args.capture, listen, connect, called, log))
    if args.json:
        print_json({"format": "atolab-proxy-result", "version": 1, "packets": packets, "events": log.counts})
    else:
        print(printable(f"{packets} packets in {args.capture}"))
    return 0


def _peer(url: str, file: Path | None, args: argparse.Namespace) -> Peer:
    with options.peers_under([file] if file else [], args) as peer:
        return peer(url, args.interface)


async def _relay(path: Path, listen: Peer, connect: Peer, called: Party, log: Log) -> int:
    stop, layout = options.stop_requested(), _layout(listen, connect)
    with path.open("xb") as file:
        capture = Capture(file, Service(listen.interface, "ktcs" if layout == "ktcs" else None), called.file_stem)
        async with Sockets(Clock(wall_ms()), log, layout) as sockets:
            proxy = Proxy(sockets, connect, called, capture)
            sockets.push_async_callback(proxy.aclose)
            try:
                await sockets.listen(listen, called, proxy)
            except InputError:
                path.unlink()
                raise
            await stop.wait()
    return capture.packets


def _layout(*peers: Peer) -> str:
    """What one side says of the layout holds for both."""
    if len(layouts := sorted({peer.layout for peer in peers if peer.layout})) > 1:
        raise InputError(f"packets pass unchanged, so both sides need one layout, not {' and '.join(layouts)}")
    return layouts[0] if layouts else "b1"
