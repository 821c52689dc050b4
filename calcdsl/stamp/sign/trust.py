"""Whether a certificate could be relied on at some moment, by `--trust` and the file's own data alone."""

import asyncio
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from pyhanko.sign.validation import DocumentSecurityStore
from pyhanko_certvalidator import CertificateValidator, ValidationContext
from pyhanko_certvalidator.errors import PathBuildingError, RevokedError, ValidationError
from pyhanko_certvalidator.policy_decl import CertRevTrustPolicy, FreshnessReqType, RevocationCheckingPolicy

from calcdsl.stamp.sign.certificates import is_for_time_stamps, may_sign

# A revocation counts however old or new the list is that tells of it.
_ANY_AGE = CertRevTrustPolicy(
    RevocationCheckingPolicy.from_legacy("soft-fail"),
    freshness=timedelta(days=365_000),
    freshness_req_type=FreshnessReqType.MAX_DIFF_REVOCATION_VALIDATION,
)


class Trust:
    def __init__(self, roots: Sequence[Any], reader: Any) -> None:
        self.roots = list(roots)
        # An empty list of roots stands for none; only a missing one would bring in the system's.
        self.context = ValidationContext(trust_roots=[])
        """Holds the file's validation data, and gathers the certificates of what is checked with it."""
        if "/DSS" in reader.root:
            self.context = DocumentSecurityStore.read_dss(reader).as_validation_context({"trust_roots": []})

    def doubt(self, status: Any, moment: datetime, *, of_time: bool = False) -> str:
        """Why a signature, or a time stamp, is not trusted at `moment`; empty if it is."""
        certificate = status.signing_cert
        # pyHanko asks neither the use nor the dates of a certificate that is itself trusted.
        if not (is_for_time_stamps if of_time else may_sign)(certificate):
            return f"its certificate is not meant for {'time stamps' if of_time else 'signing'}"
        if moment > certificate.not_valid_after:
            return f"its certificate expired on {certificate.not_valid_after:%Y-%m-%d}"
        if moment < certificate.not_valid_before:
            return f"its certificate was not valid until {certificate.not_valid_before:%Y-%m-%d}"
        if status.trust_problem_indic and status.trust_problem_indic.name.startswith("CRYPTO"):
            return "its algorithm or key is too weak"
        if self._error(certificate, moment):
            return "no valid chain leads from its certificate to one given with --trust"
        # One at a time, since pyHanko stops at the first answer that says "good".
        lists, answers = self.context.crls, self.context.ocsps
        for data in [*({"crls": [one]} for one in lists), *({"ocsps": [one]} for one in answers)]:
            error = self._error(certificate, moment, revinfo_policy=_ANY_AGE, **data)
            if isinstance(error, RevokedError) and not error.is_side_validation:
                whose = "its" if error.is_ee_cert else "its authority's"
                return f"{whose} certificate was revoked on {error.revocation_dt:%Y-%m-%d}"
        return ""

    def shows_unrevoked(self, certificate: Any, moment: datetime) -> bool:
        data = {"crls": self.context.crls, "ocsps": self.context.ocsps, "retroactive_revinfo": True}
        is_root = any(certificate.public_key.sha256 == root.public_key.sha256 for root in self.roots)
        return not is_root and not self._error(certificate, moment, revocation_mode="require", **data)

    def _error(self, certificate: Any, moment: datetime, **data: Any) -> Exception | None:
        known = self.context.certificate_registry
        context = ValidationContext(self.roots, moment=moment, certificate_registry=known, **data)
        try:
            asyncio.run(CertificateValidator(certificate, validation_context=context).async_validate_path())
        except (ValidationError, PathBuildingError) as error:
            return error
        return None
