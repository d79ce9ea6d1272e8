"""HTTPS where there is no public name to get a certificate for, as on a home network.

The service has an authority of its own, which lasts, and signs a certificate at every start.
So devices that trust the authority survive a change of address. It can vouch only for private
names and for those it was made for, so whoever steals its key cannot pose as a phone's bank.
"""

import ipaddress
import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TypeAlias

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID
from cryptography.x509.verification import PolicyBuilder, Store, VerificationError

from actiserv import InputError
from actiserv_core.files import write_atomically

_Host: TypeAlias = x509.DNSName | x509.IPAddress

_AUTHORITY = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, "ActiServ local authority")])
_SERVICE = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, "ActiServ")])
_AUTHORITY_DAYS = 20 * 365
_CERTIFICATE_DAYS = 800  # Apple's systems refuse more than 825.
_LABEL = "[A-Za-z0-9]([A-Za-z0-9-]{0,61}[A-Za-z0-9])?"
_PRIVATE_DOMAINS = ("localhost", "local", "lan", "home.arpa", "internal")
_PRIVATE_NETWORKS = (
    "127.0.0.0/8",
    "10.0.0.0/8",
    "172.16.0.0/12",
    "192.168.0.0/16",
    "100.64.0.0/10",
    "::1/128",
    "fc00::/7",
)
_SIGNS_CERTIFICATES_ONLY = x509.KeyUsage(
    digital_signature=False,
    content_commitment=False,
    key_encipherment=False,
    data_encipherment=False,
    key_agreement=False,
    key_cert_sign=True,
    crl_sign=False,
    encipher_only=False,
    decipher_only=False,
)


def authority_path(data_dir: Path) -> Path:
    """The certificate that devices trust. It is no secret."""
    return data_dir / "tls" / "authority.pem"


def issue(data_dir: Path, *hosts: str) -> Path:
    """A file with a key and its certificate, for these hosts and for loopback."""
    names = [_alternative(host) for host in dict.fromkeys([*hosts, "localhost", "127.0.0.1"])]
    signer, key = _authority_key(data_dir, names), ec.generate_private_key(ec.SECP256R1())
    certificate = (
        _builder(_SERVICE, key, _CERTIFICATE_DAYS)
        .add_extension(x509.SubjectAlternativeName(names), critical=False)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
        .add_extension(
            x509.AuthorityKeyIdentifier.from_issuer_public_key(signer.public_key()), critical=False
        )
        .sign(signer, hashes.SHA256())
    )
    _require_vouched(certificate, hosts, authority_path(data_dir))
    path = authority_path(data_dir).with_name("service.key")
    write_atomically(path, [_pem(key), certificate.public_bytes(serialization.Encoding.PEM)])
    return path


def _authority_key(data_dir: Path, names: list[_Host]) -> ec.EllipticCurvePrivateKey:
    key_path = authority_path(data_dir).with_suffix(".key")
    if authority_path(data_dir).exists():
        key = serialization.load_pem_private_key(key_path.read_bytes(), password=None)
        assert isinstance(key, ec.EllipticCurvePrivateKey)
        return key
    key = ec.generate_private_key(ec.SECP256R1())
    authority = (
        _builder(_AUTHORITY, key, _AUTHORITY_DAYS)
        .add_extension(x509.BasicConstraints(ca=True, path_length=0), critical=True)
        .add_extension(_SIGNS_CERTIFICATES_ONLY, critical=True)
        .add_extension(_private_names_and(names), critical=True)
        .sign(key, hashes.SHA256())
    )
    write_atomically(key_path, [_pem(key)])
    write_atomically(authority_path(data_dir), [authority.public_bytes(serialization.Encoding.PEM)])
    return key


def _private_names_and(names: list[_Host]) -> x509.NameConstraints:
    domains = [name.value for name in names if isinstance(name, x509.DNSName)]
    addresses = [str(name.value) for name in names if isinstance(name, x509.IPAddress)]
    networks = map(ipaddress.ip_network, [*_PRIVATE_NETWORKS, *addresses])
    permitted = [*map(x509.DNSName, [*_PRIVATE_DOMAINS, *domains]), *map(x509.IPAddress, networks)]
    return x509.NameConstraints(dict.fromkeys(permitted), excluded_subtrees=None)


def _require_vouched(certificate: x509.Certificate, hosts: tuple[str, ...], path: Path) -> None:
    policy = PolicyBuilder().store(Store([x509.load_pem_x509_certificate(path.read_bytes())]))
    try:
        policy.build_server_verifier(x509.DNSName("localhost")).verify(certificate, [])
    except VerificationError:
        raise InputError(
            f"The authority in {path.parent} cannot vouch for {' and '.join(hosts)}. Use a private "
            "address or the first name, or delete that folder and give devices the new authority."
        ) from None


def _builder(
    subject: x509.Name, key: ec.EllipticCurvePrivateKey, days: int
) -> x509.CertificateBuilder:
    yesterday = datetime.now(UTC) - timedelta(days=1)
    return x509.CertificateBuilder(
        issuer_name=_AUTHORITY,
        subject_name=subject,
        public_key=key.public_key(),
        serial_number=x509.random_serial_number(),
        not_valid_before=yesterday,
        not_valid_after=yesterday + timedelta(days=days),
    ).add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)


def _alternative(name: str) -> _Host:
    with suppress(ValueError):
        return x509.IPAddress(ipaddress.ip_address(name))
    if not re.fullmatch(rf"{_LABEL}(\.{_LABEL})*", name):
        raise InputError(
            f"--https {name} is neither a host name nor an IP address. "
            "Give the one that phones will use, without scheme or port."
        )
    return x509.DNSName(name.lower())


def _pem(key: ec.EllipticCurvePrivateKey) -> bytes:
    return key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
