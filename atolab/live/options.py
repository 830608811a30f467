"""What the commands that open sockets have in common."""

import argparse
import asyncio
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from atolab.errors import InputError
from atolab.live.links.peers import Peer, Security
from atolab.live.links.profiles import PeerProfile, load_peer


def add_link_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--certs", metavar="FOLDER", type=Path, help="from `atolab certs`, for tls:// and https://")
    parser.add_argument("--insecure", action="store_true", help="allow addresses other than loopback without TLS")
    parser.add_argument("--json", action="store_true", help="log JSON lines, and end with a JSON summary")


def security_of(args: argparse.Namespace) -> Security:
    return Security(args.certs, args.insecure)


@contextmanager
def peers_under(files: list[Path], args: argparse.Namespace) -> Iterator[Callable[[str | None, str], Peer]]:
    """Gives the function from a URL and an interface to the peer. Each profile file must come to be used."""
    profiles, used = list(map(load_peer, files)), list[PeerProfile]()

    def peer(url: str | None, interface: str) -> Peer:
        used.append((found := Peer.at(url, interface, profiles, security_of(args))).profile)
        return found

    yield peer
    for file, profile in zip(files, profiles, strict=True):
        if not any(profile is other for other in used):
            raise InputError(
                f"{file}, interfaces: no link here is left for a profile of {', '.join(profile.interfaces)}"
            )


def stop_requested() -> asyncio.Event:
    """Set by SIGINT and SIGTERM."""
    stop, loop = asyncio.Event(), asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        with suppress(NotImplementedError):  # on Windows, Ctrl+C cancels the main task instead
            loop.add_signal_handler(number, stop.set)
    return stop


def allow_many_sockets() -> None:
    """The usual soft limit of 1024 open files is below our limit of connections."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, 2**14)), hard))
