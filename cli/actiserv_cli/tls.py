"""HTTPS where there is no public name to get a certificate for, as on a home network.

The service has an authority of its own, which lasts, and signs a certificate at every start.
So devices that trust the authority survive a change of address.
"""

import ipaddress
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from actiserv import InputError
from actiserv._client.files import write_atomically

_AUTHORITY = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, "ActiServ local authority")])
_SERVICE = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, "ActiServ")])
_AUTHORITY_DAYS = 20 * 365
_CERTIFICATE_DAYS = 800  # Apple's systems refuse more than 825.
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
    signer, key = _authority_key(data_dir), ec.generate_private_key(ec.SECP256R1())
    certificate = (
        _builder(_SERVICE, key, _CERTIFICATE_DAYS)
        .add_extension(x509.SubjectAlternativeName(names), critical=False)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
        .add_extension(
            x509.AuthorityKeyIdentifier.from_issuer_public_key(signer.public_key()), critical=False
        )
        .sign(signer, hashes.SHA256())
    )
    path = authority_path(data_dir).with_name("service.key")
    write_atomically(path, [_pem(key), certificate.public_bytes(serialization.Encoding.PEM)])
    return path


def _authority_key(data_dir: Path) -> ec.EllipticCurvePrivateKey:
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
        .sign(key, hashes.SHA256())
    )
    write_atomically(key_path, [_pem(key)])
    write_atomically(authority_path(data_dir), [authority.public_bytes(serialization.Encoding.PEM)])
    return key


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


def _alternative(name: str) -> x509.GeneralName:
    with suppress(ValueError):
        return x509.IPAddress(ipaddress.ip_address(name))
    if not (name.isascii() and name.replace("-", "").replace(".", "").isalnum()):
        raise InputError(
            f"--https {name} is neither a host name nor an IP address. "
            "Give the one that phones will use, without scheme or port."
        )
    return x509.DNSName(name)


def _pem(key: ec.EllipticCurvePrivateKey) -> bytes:
    return key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
