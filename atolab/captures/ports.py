"""Which kind of packet travels on which port. Port 7914 is that of SUBSET-037-3 6.3.4.1.2; the others are ours."""

import argparse
from typing import NamedTuple

from atolab.errors import InputError
from atolab.packets.options import applicable
from protocol import Codec, LayoutError, codec
from protocol.framing import FRAMINGS, Framing, framing_of


class Service(NamedTuple):
    """What a port carries, over UDP one packet in each datagram and over TCP in frames."""

    kind: str
    profile: str | None = None
    version: str | None = None
    framing: str | None = None

    def resolve(self) -> tuple[Codec, Framing]:
        try:
            chosen = codec(self.kind, version=self.version, profile=self.profile)
            return chosen, framing_of(chosen, self.framing)
        except LayoutError as error:
            raise InputError(str(error)) from None


# Ours lie below 32768, where no system picks the port of a client.
DEFAULT_PORTS = {
    7914: Service("ss126"),
    30126: Service("ss126", "ktcs"),
    30127: Service("ktcs-udp"),
    30128: Service("ss126", "b1-extended"),
    30129: Service("ss126", "ktcs-extended"),
    30130: Service("ss130"),
    30139: Service("ss139"),
    30026: Service("etcs-message"),
    30036: Service("etcs-telegram"),
    30044: Service("ato44"),
    30090: Service("remote"),
    30091: Service("perception"),
}
CARRIED = {"ktcs-udp": ("DATA", Service("ss126", "ktcs"))}
"""For an envelope: the key of the bytes that it carries, and what they are."""

_SETTINGS = ("profile", "version", "framing")


def add_port_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        action="append",
        default=[],
        metavar="PORT=KIND[,...]",
        help=f"what a port of a capture carries; may go on ,profile=NAME ,version=X.Y ,framing={'|'.join(FRAMINGS)}",
    )


def chosen_ports(args: argparse.Namespace, kind: str | None = None) -> dict[int, Service]:
    """The default ports, changed by `--port` options. A port that names no kind carries `kind`."""
    ports = dict(DEFAULT_PORTS)
    for option in args.port:
        try:
            port, service = _parse(option, kind)
            with_options(service, args).resolve()
        except InputError as error:
            raise InputError(f"--port {option}: {error}") from None
        ports[port] = service
    return {port: with_options(service, args) for port, service in ports.items()}


def with_options(service: Service, args: argparse.Namespace) -> Service:
    """The service with `--profile` and `--etcs-version` where it has no setting of its own."""
    profile, version = applicable(service.kind, args)
    return service._replace(profile=service.profile or profile, version=service.version or version)


def _parse(option: str, kind: str | None) -> tuple[int, Service]:
    (port, _, named), *rest = ([text.strip() for text in part.partition("=")] for part in option.split(","))
    if not (port.isdecimal() and len(port) <= 5 and 0 < int(port) < 2**16):
        raise InputError("expected a port from 1 to 65535, as in 5000=ss126")
    if not (kind := named.lower() or kind):
        raise InputError(f"say what the port carries, as in {port}=ss126")
    settings = {key: text for key, _, text in rest}
    if len(settings) < len(rest) or not all(key in _SETTINGS and text for key, text in settings.items()):
        raise InputError(f"after the kind come {', '.join(f'{key}=' for key in _SETTINGS)} once each")
    return int(port), Service(kind, **settings)
