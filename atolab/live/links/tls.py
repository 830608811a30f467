"""Mutual TLS (SUBSET-037-3 6.3.3) over memory buffers.

Unlike asyncio's own, it sends the alert that tells a peer why it was refused, and keeps no 256 KiB for each connection.
"""

import ssl
from contextlib import suppress
from pathlib import Path

from atolab.errors import InputError
from atolab.live.identity import CA_STEM, Party
from atolab.live.links.dialects import Ends, LinkError, ReleasedError, Write
from atolab.live.links.peers import Peer

_VERSIONS = {"1.2": ssl.TLSVersion.TLSv1_2, "1.3": ssl.TLSVersion.TLSv1_3}
_RECORD_BYTES = 2**14
_REASONS = {
    "PEER_DID_NOT_RETURN_A_CERTIFICATE": "the peer has shown no certificate",
    "TLSV13_ALERT_CERTIFICATE_REQUIRED": "the peer has not taken our certificate",
    "SSLV3_ALERT_CERTIFICATE_EXPIRED": "the peer finds that our certificate has expired",
    "TLSV1_ALERT_UNKNOWN_CA": "the peer does not trust the CA of our certificate",
    "UNSUPPORTED_PROTOCOL": "the peer offers only versions below our minimum_version",
    "TLSV1_ALERT_PROTOCOL_VERSION": "the peer takes none of our versions; see minimum_version",
}


def context_for(peer: Peer, own: Party, *, is_calling: bool) -> ssl.SSLContext | None:
    """None for a transport without TLS. Only the lab's CA is trusted."""
    if peer.url.scheme != "tls":
        return None
    settings, folder = peer.profile.tls, peer.security.certificates

    def find(named: Path | None, name: str) -> Path:
        return named or certificate_file(folder, name, peer.url)

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT if is_calling else ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = _VERSIONS[settings.minimum_version]
    context.options |= ssl.OP_NO_RENEGOTIATION
    context.check_hostname = False  # the name to check is an identity, in both directions; `Tunnel` does it
    context.verify_mode = ssl.CERT_REQUIRED
    if not is_calling:
        context.num_tickets = 0  # each connection shows its certificate anew
    authority = find(settings.ca, f"{CA_STEM}.pem")
    try:
        context.load_verify_locations(authority)
    except ssl.SSLError:
        raise InputError(f"{authority}: not a certificate in PEM") from None
    load_key(context, find(settings.certificate, f"{own.file_stem}.pem"), find(settings.key, f"{own.file_stem}.key"))
    return context


def certificate_file(folder: Path | None, name: str, needed_by: object) -> Path:
    if folder is None:
        raise InputError(
            f"{needed_by} needs certificates: make them with `atolab certs FOLDER`, and add --certs FOLDER"
        )
    if not (folder / name).is_file():
        raise InputError(f"{folder / name}: no such file, which {needed_by} needs; `atolab certs` makes it")
    return folder / name


def load_key(context: ssl.SSLContext, certificate: Path, key: Path) -> None:
    try:
        context.load_cert_chain(certificate, key, password=b"")
    except ssl.SSLError:
        raise InputError(f"{certificate}, {key}: not a certificate and its plain key in PEM") from None


class Tunnel:
    """Once it `is_open`, the other of the `ends` is the party that its certificate names."""

    def __init__(self, context: ssl.SSLContext, ends: Ends, write: Write) -> None:
        self.is_open = self.has_heard = False
        self._ends = ends
        self._write = write
        self._incoming, self._outgoing = ssl.MemoryBIO(), ssl.MemoryBIO()
        name = ends.other.certified_name if ends.is_calling and ends.other else None
        self._session = context.wrap_bio(self._incoming, self._outgoing, not ends.is_calling, name)
        self.release: ReleasedError | None = None
        """Set once the peer has closed, which matters only after what it sent before."""

    def feed(self, data: bytes) -> bytes:
        """The plain text so far. Raises `LinkError`."""
        self._incoming.write(data)
        self.has_heard |= bool(data)
        plain = bytearray()
        try:
            if not self.is_open:
                self._session.do_handshake()
                self._identify()
                self.is_open = True
            while record := self._session.read(_RECORD_BYTES):
                plain += record
            self.release = ReleasedError("the peer has closed TLS")
        except ssl.SSLWantReadError:
            pass
        except ssl.SSLCertVerificationError as error:
            raise LinkError(f"the peer's certificate is refused: {error.verify_message}") from None
        except ssl.SSLError as error:
            raise LinkError(_REASONS.get(error.reason, f"TLS has failed: {error.reason}")) from None
        finally:
            self._flush()
        return bytes(plain)

    def send(self, data: bytes) -> None:
        with suppress(ssl.SSLError):  # it has failed already, and `feed` has said so
            self._session.write(data)
        self._flush()

    def finish(self) -> None:
        with suppress(ssl.SSLError):
            self._session.unwrap()
        self._flush()

    def _identify(self) -> None:
        if not self._ends.checks_identity:
            return
        stated = (self._session.getpeercert() or {}).get("subjectAltName", ())
        party = Party.among(str(entry[1]) for entry in stated if entry[0] == "DNS")
        if party is None:
            raise LinkError("the peer's certificate names no engine, ATO-TS, TMS or centre; see check_identity")
        self._ends.meet(party, "its certificate")

    def _flush(self) -> None:
        if data := self._outgoing.read():
            self._write(data)
