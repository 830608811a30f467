"""Where a link leads and what it carries, and the rule for addresses beyond this machine."""

import ipaddress
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, get_args
from urllib.parse import urlsplit

from atolab.errors import InputError
from atolab.live.links.profiles import Limits, PeerProfile, Transport
from protocol import Codec, LayoutError, codec
from protocol.framing import PREFIXES, Framing, framing_of

TMS_LINK = "tms"
"""Beside the standard interfaces: our own, between the TMS and other agents."""
LOOPBACK = "127.0.0.1"
DEFAULT_PORTS = {"ss126": 7914, "ktcs-udp": 30127, "ss130": 30130, "ss139": 30139, "remote": 30090, TMS_LINK: 30100}
"""7914 is that of SUBSET-037-3 6.3.4.1.2. The others are ours."""
API_PORTS = {"http": 30080, "https": 30080}
_USUAL_SCHEMES = {"ss126": "tcp", TMS_LINK: "tcp", "remote": "tls"}
_TMS_LIMITS = Limits(frame_bytes=2**22, frames_per_second=1e6, unsent_bytes=2**26, silence=86_400)


class Url(NamedTuple):
    scheme: str
    host: str
    port: int

    @classmethod
    def parse(cls, text: str, default_ports: dict[str, int]) -> "Url":
        """`default_ports` has the schemes that are allowed. Without a host it is loopback."""
        expected = f"expected SCHEME://HOST:PORT, with one of the schemes {', '.join(default_ports)}"
        try:
            parts = urlsplit(text.strip())
            host, port = parts.hostname or LOOPBACK, parts.port
            host.encode("idna")
        except ValueError as error:
            raise InputError(f"{text}: {expected}: {error}") from None
        has_more = parts.path.strip("/") or parts.query or parts.fragment or parts.username is not None
        if parts.scheme not in default_ports or has_more:
            raise InputError(f"{text}: {expected}")
        return cls(parts.scheme, host, default_ports[parts.scheme] if port is None else port)

    @property
    def authority(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def is_loopback(self) -> bool:
        """No name is looked up, so any but `localhost` counts as another machine's."""
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"

    def __str__(self) -> str:
        return f"{self.scheme}://{self.authority}"


@dataclass(frozen=True)
class Security:
    certificates: Path | None = None
    insecure: bool = False
    """Allows plain traffic beyond loopback."""

    def admit(self, url: Url) -> Url:
        if not (url.is_loopback or url.scheme in ("tls", "https") or self.insecure):
            secure = "https" if url.scheme == "http" else "tls"
            raise InputError(f"{url}: an address other than loopback needs {secure}://, or else --insecure")
        return url


@dataclass(frozen=True)
class Peer:
    """An address that has passed the rule of its `security`, with the profile spoken there."""

    url: Url
    interface: str
    profile: PeerProfile
    security: Security = field(default_factory=Security)

    @classmethod
    def at(
        cls, url: str | None, interface: str, profiles: Iterable[PeerProfile] = (), security: Security | None = None
    ) -> "Peer":
        """Under the first of `profiles` that is for the interface, or else the built-in one of the URL's scheme."""
        own = next((profile for profile in profiles if interface in profile.interfaces), None)
        schemes = [scheme for scheme in get_args(Transport) if _carries(scheme, interface)]
        usual = own.transport if own else _USUAL_SCHEMES.get(interface, "udp")
        ports = {scheme: DEFAULT_PORTS.get(scheme, DEFAULT_PORTS[interface]) for scheme in schemes}
        security = security or Security()
        parsed = security.admit(Url.parse(url or f"{usual}://", ports))
        if own and own.transport != parsed.scheme:
            raise InputError(f"{parsed}: the peer profile for {interface} has 'transport: {own.transport}'")
        limits = _TMS_LIMITS if interface == TMS_LINK else Limits()
        built_in = PeerProfile.model_validate({"transport": parsed.scheme, "limits": limits})
        return cls(parsed, interface, own or built_in, security)

    def __post_init__(self) -> None:
        self.security.admit(self.url)

    def codec(self, usual_layout: str | None = None) -> Codec | None:
        """Of the packets as they travel. `usual_layout` holds for SUBSET-126 where the profile implies none."""
        if self.interface == TMS_LINK:
            return None
        return codec(self.interface, profile=self.layout or (usual_layout if self.interface == "ss126" else None))

    @property
    def layout(self) -> str | None:
        """As the profile states it, or the transport implies."""
        return self.profile.layout or ("ktcs" if self.url.scheme == "ktcs-udp" else None)

    @cached_property
    def framing(self) -> Framing:
        """For a stream that is not delimited."""
        if (packets := self.codec()) is None:
            return PREFIXES["length32"]
        try:
            return framing_of(packets, self.profile.framing)
        except LayoutError as error:
            raise InputError(f"{self.url}: {error}") from None


def _carries(scheme: str, interface: str) -> bool:
    return {"ktcs-udp": interface == "ss126", "udp": interface != TMS_LINK}.get(scheme, True)
