"""A lab's certificate authority, kept as files in one folder."""

import ipaddress
import secrets
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from atolab.errors import InputError
from atolab.live.identity import CA_STEM
from atolab.live.private_files import write_private

AUTHORITY_LIFE = timedelta(days=3650)
CLOCK_TOLERANCE = timedelta(hours=1)
_USES = (
    *("digital_signature", "content_commitment", "key_encipherment", "data_encipherment", "key_agreement"),
    *("key_cert_sign", "crl_sign", "encipher_only", "decipher_only"),
)


class Authority:
    """The one in `folder`, which is made if there is none. No file is ever overwritten."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not self.holds(CA_STEM):
            self._found()
        self._certificate, self._key = self._load()

    def holds(self, stem: str) -> bool:
        return any(path.exists() for path in self._paths(stem))

    def issue(self, stem: str, names: Iterable[str], valid_until: datetime) -> None:
        """Write STEM.pem and STEM.key for DNS names or IP addresses. Either end of a connection can use them."""
        key = ec.generate_private_key(ec.SECP256R1())
        purposes = [ExtendedKeyUsageOID.SERVER_AUTH, ExtendedKeyUsageOID.CLIENT_AUTH]
        builder = (
            _builder(_name(stem), self._certificate.subject, key, valid_until, "digital_signature")
            .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
            .add_extension(x509.ExtendedKeyUsage(purposes), critical=False)
            .add_extension(x509.SubjectAlternativeName(map(_general_name, names)), critical=False)
            .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(self._key.public_key()), critical=False)
        )
        self._write(stem, builder.sign(self._key, hashes.SHA256()), key)

    def _found(self) -> None:
        key, name = ec.generate_private_key(ec.SECP256R1()), _name(f"atolab lab CA {secrets.token_hex(4)}")
        builder = _builder(name, name, key, datetime.now(UTC) + AUTHORITY_LIFE, "key_cert_sign", "crl_sign")
        builder = builder.add_extension(x509.BasicConstraints(ca=True, path_length=0), critical=True)
        self._write(CA_STEM, builder.sign(key, hashes.SHA256()), key)

    def _load(self) -> tuple[x509.Certificate, ec.EllipticCurvePrivateKey]:
        certificate_path, key_path = self._paths(CA_STEM)
        try:
            certificate = x509.load_pem_x509_certificate(certificate_path.read_bytes())
            key = serialization.load_pem_private_key(key_path.read_bytes(), password=None)
        except (ValueError, TypeError):
            raise InputError(f"{certificate_path}, {key_path}: not a certificate and a plain key in PEM") from None
        if not isinstance(key, ec.EllipticCurvePrivateKey) or key.public_key() != certificate.public_key():
            raise InputError(f"{key_path}: not the elliptic-curve key of {certificate_path}")
        return certificate, key

    def _write(self, stem: str, certificate: x509.Certificate, key: ec.EllipticCurvePrivateKey) -> None:
        certificate_path, key_path = self._paths(stem)
        pem = serialization.Encoding.PEM
        write_private(key_path, key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()))
        with certificate_path.open("xb") as file:
            file.write(certificate.public_bytes(pem))

    def _paths(self, stem: str) -> tuple[Path, Path]:
        return self._folder / f"{stem}.pem", self._folder / f"{stem}.key"


def _builder(
    subject: x509.Name, issuer: x509.Name, key: ec.EllipticCurvePrivateKey, valid_until: datetime, *uses: str
) -> x509.CertificateBuilder:
    valid_from = min(datetime.now(UTC), valid_until) - CLOCK_TOLERANCE
    return (
        x509.CertificateBuilder(issuer, subject, key.public_key(), x509.random_serial_number(), valid_from, valid_until)
        .add_extension(x509.KeyUsage(**{use: use in uses for use in _USES}), critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
    )


def _name(common_name: str) -> x509.Name:
    return x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, common_name)])


def _general_name(name: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ipaddress.ip_address(name))
    except ValueError:
        return x509.DNSName(name)
