"""A certification authority on loopback, with revocation lists, OCSP and time stamps."""

import base64
import io
import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

from asn1crypto import tsp
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509 import ocsp
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers
from pyhanko.sign.timestamps import DummyTimeStamper
from signing_keys import Holder, authority

FOR_TIME_STAMPS = x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.TIME_STAMPING])
LOGIN = "office:s3cret"


def clock_holder(issuer=None, extensions=(), name="Test clock", **options):
    return Holder(name, issuer, with_rsa=True, extensions=[FOR_TIME_STAMPS, *extensions], **options)


def stamper_of(holder, moment=None):
    return DummyTimeStamper(*holder.for_pyhanko, fixed_dt=moment)


def writer_of(content):
    return IncrementalPdfFileWriter(io.BytesIO(content), strict=False)


def signed_elsewhere(content, holder, name="Customer", stamper=None, box=None, **metadata):
    """As another program would sign."""
    signer = signers.SimpleSigner(*holder.for_pyhanko, None)
    field = fields.SigFieldSpec(name, box=box)
    details = signers.PdfSignatureMetadata(name, **metadata)
    return signers.sign_pdf(writer_of(content), details, signer, stamper, field).getvalue()


def time_stamped(content, stamper, name=None):
    return signers.PdfTimeStamper(stamper, name).timestamp_pdf(writer_of(content), "sha256").getvalue()


class Authority:
    def __init__(self, url):
        self.url, self.root = url, authority()
        self.issued, self.revoked, self.asked = {}, {}, []
        self.is_down = False
        self.clock = clock_holder(self.root, [self._pointer("crl")])

    def issue(self, name, *kinds, **options):
        holder = Holder(name, self.root, extensions=map(self._pointer, kinds), **options)
        self.issued[holder.certificate.serial_number] = holder
        return holder

    def revoke(self, holder, moment):
        self.revoked[holder.certificate.serial_number] = moment

    def _pointer(self, kind):
        place = x509.UniformResourceIdentifier(f"{self.url}/{kind}")
        if kind == "crl":
            return x509.CRLDistributionPoints([x509.DistributionPoint([place], None, None, None)])
        return x509.AuthorityInformationAccess([x509.AccessDescription(x509.OID_OCSP, place)])

    def crl(self, moment=None):
        moment = moment or datetime.now(UTC)
        builder = x509.CertificateRevocationListBuilder().issuer_name(self.root.certificate.subject)
        builder = builder.last_update(moment).next_update(moment + timedelta(days=7))
        for number, when in self.revoked.items():
            entry = x509.RevokedCertificateBuilder().serial_number(number).revocation_date(when)
            builder = builder.add_revoked_certificate(entry.build())
        return builder.sign(self.root.key, hashes.SHA256()).public_bytes(Encoding.DER)

    def ocsp(self, number, moment=None, algorithm=None):
        moment, when, root = moment or datetime.now(UTC), self.revoked.get(number), self.root
        builder = ocsp.OCSPResponseBuilder().add_response(
            self.issued[number].certificate,
            root.certificate,
            algorithm or hashes.SHA1(),
            ocsp.OCSPCertStatus.REVOKED if when else ocsp.OCSPCertStatus.GOOD,
            moment,
            moment + timedelta(days=1),
            when,
            None,
        )
        builder = builder.responder_id(ocsp.OCSPResponderEncoding.NAME, root.certificate)
        return builder.sign(root.key, hashes.SHA256()).public_bytes(Encoding.DER)

    def answer(self, path, body, login):
        self.asked.append(path)
        if path == "/private" and login != f"Basic {base64.b64encode(LOGIN.encode()).decode()}":
            return 401, "text/plain", b""
        if path in ("/stamp", "/private"):
            reply = stamper_of(self.clock).request_tsa_response(tsp.TimeStampReq.load(body))
            return 200, "application/timestamp-reply", reply.dump()
        if path == "/refusing":
            refusal = tsp.PKIStatusInfo({"status": "rejection", "status_string": ["out of credit"]}).dump()
            return 200, "application/timestamp-reply", bytes([0x30, len(refusal)]) + refusal
        if path == "/crl" and not self.is_down:
            return 200, "application/pkix-crl", self.crl()
        if path == "/ocsp" and not self.is_down:
            request = ocsp.load_der_ocsp_request(body)
            return (
                200,
                "application/ocsp-response",
                self.ocsp(request.serial_number, None, request.hash_algorithm),
            )
        return (200, "text/html", b"Welcome") if path == "/page" else (503, "text/plain", b"")


@contextmanager
def running_authority():
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            status, kind, reply = local.answer(
                self.path.partition("?")[0], body, self.headers["Authorization"]
            )
            self.send_response(status)
            self.send_header("Content-Type", kind)
            self.end_headers()
            self.wfile.write(reply)

        do_GET = do_POST

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        local = Authority(f"http://127.0.0.1:{server.server_port}")
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield local
        finally:
            server.shutdown()
