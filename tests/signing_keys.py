"""Throwaway keys, under a test authority, with certificates that are named after roles."""

from datetime import UTC, datetime

from asn1crypto import keys
from asn1crypto.x509 import Certificate
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12

PASSPHRASE = "žluťoučký kůň"
NAMES = {"author": "Zkušební výpočtář", "checker": "Zkušební ověřovatel", "approver": "Zkušební šéfinženýr"}
_USAGES = (
    *("digital_signature", "content_commitment", "key_encipherment", "data_encipherment", "key_agreement"),
    *("key_cert_sign", "crl_sign", "encipher_only", "decipher_only"),
)


class Holder:
    """Without an `issuer`, the certificate is signed by itself."""

    def __init__(
        self, name, issuer=None, usage=_USAGES[:2], years=(2020, 2099), with_rsa=False, extensions=()
    ):
        self.key = (
            rsa.generate_private_key(65537, 2048) if with_rsa else ec.generate_private_key(ec.SECP256R1())
        )
        self.chain = [issuer.certificate, *issuer.chain] if issuer else []
        subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
        builder = (
            x509.CertificateBuilder()
            .subject_name(subject)
            .issuer_name(issuer.certificate.subject if issuer else subject)
            .public_key(self.key.public_key())
            .serial_number(x509.random_serial_number())
            .not_valid_before(datetime(years[0], 1, 1, tzinfo=UTC))
            .not_valid_after(datetime(years[1], 1, 1, tzinfo=UTC))
            .add_extension(x509.BasicConstraints("key_cert_sign" in usage, None), True)
            .add_extension(x509.KeyUsage(*(flag in usage for flag in _USAGES)), True)
        )
        for extension in extensions:
            builder = builder.add_extension(extension, isinstance(extension, x509.ExtendedKeyUsage))
        self.certificate = builder.sign((issuer or self).key, hashes.SHA256())

    def write_key(self, path, passphrase=PASSPHRASE):
        lock = (
            serialization.BestAvailableEncryption(passphrase.encode())
            if passphrase
            else serialization.NoEncryption()
        )
        path.write_bytes(
            pkcs12.serialize_key_and_certificates(b"key", self.key, self.certificate, self.chain, lock)
        )
        return path

    def write_certificate(self, path, encoding=serialization.Encoding.PEM):
        path.write_bytes(self.certificate.public_bytes(encoding))
        return path

    @property
    def key_der(self):
        return self.key.private_bytes(
            serialization.Encoding.DER, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )

    @property
    def certificate_der(self):
        return self.certificate.public_bytes(serialization.Encoding.DER)

    @property
    def for_pyhanko(self):
        return Certificate.load(self.certificate_der), keys.PrivateKeyInfo.load(self.key_der)


def authority():
    return Holder("Zkušební autorita", usage=("key_cert_sign", "crl_sign"))
