"""A signer whose key stays on a PKCS#11 token. Needs the extra `sign`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import pkcs11
from asn1crypto.x509 import Certificate
from pkcs11 import Attribute, ObjectClass, TokenFlag
from pkcs11.types import PROTECTED_AUTH
from pyhanko.sign.pkcs11 import PKCS11Signer

from calcdsl.diagnostics import Problem
from calcdsl.stamp.sign.certificates import may_sign, require_usable


@contextmanager
def token_signer(
    module: str, token_label: str | None, key_label: str | None, ask_pin: Callable[[str], str | None]
) -> Iterator[PKCS11Signer]:
    """The PIN is tried once, since a token locks after a few wrong ones."""
    try:
        tokens = [slot.get_token() for slot in pkcs11.lib(module).get_slots(token_present=True)]
    except RuntimeError as error:  # the base of pkcs11's errors
        hint = "name the library of the token's driver, such as `opensc-pkcs11.so`"
        raise Problem(
            f"`{module}` does not work as a PKCS#11 module: {str(error) or repr(error)}", hint
        ) from None
    ready = [
        (token, [token.label, token.serial.decode(errors="replace")])
        for token in tokens
        if token.flags & TokenFlag.TOKEN_INITIALIZED
    ]
    token = _the_one(ready, token_label, "token", "--token")
    pin: Any = (
        PROTECTED_AUTH if token.flags & TokenFlag.PROTECTED_AUTHENTICATION_PATH else ask_pin(token.label)
    )
    if not pin:
        raise Problem(
            f"the token `{token.label}` needs its PIN", "run this in a terminal, or set CALCDSL_PIN"
        )
    session = None
    try:
        session = token.open(user_pin=pin)
        yield _signer(session, key_label, pin)
    except (pkcs11.PinIncorrect, pkcs11.PinInvalid, pkcs11.PinLenRange):
        raise Problem(
            f"the PIN of `{token.label}` is wrong", "take care: a few wrong ones lock a token"
        ) from None
    except (pkcs11.PKCS11Error, ValueError) as error:
        cause = f"the token `{token.label}` cannot be used ({type(error).__name__})"
        raise Problem(cause, "check it with its maker's program") from None
    finally:
        with suppress(pkcs11.PKCS11Error):  # it may have been pulled out
            if session:
                session.close()


def _signer(session: Any, label: str | None, pin: Any) -> PKCS11Signer:
    keys = session.get_objects({Attribute.CLASS: ObjectClass.PRIVATE_KEY, Attribute.SIGN: True})
    keys = {key.id: key for key in list(keys)}
    stored = list(session.get_objects({Attribute.CLASS: ObjectClass.CERTIFICATE}))
    found = [
        (item[Attribute.ID], item[Attribute.LABEL], Certificate.load(item[Attribute.VALUE]))
        for item in stored
    ]
    own = [((keys[at], c), [name, at.hex()]) for at, name, c in found if at in keys and may_sign(c)]
    key, certificate = _the_one(own, label, "certificate with a key for signing", "--certificate")
    require_usable(certificate)
    asks_each_time = False
    with suppress(pkcs11.AttributeTypeInvalid):
        asks_each_time = key[Attribute.ALWAYS_AUTHENTICATE] and isinstance(pin, str)
    return PKCS11Signer(
        session,
        signing_cert=certificate,
        key_id=key.id,
        ca_chain=[other for _, _, other in found if other.ca],
        # Many tokens cannot hash, and all can sign a hash.
        use_raw_mechanism=certificate.public_key.algorithm in ("rsa", "ec"),
        base_sign_kwargs={"pin": pin} if asks_each_time else None,
    )


def _the_one(offered: Sequence[tuple[Any, list[str]]], wanted: str | None, what: str, option: str) -> Any:
    """Each comes with its label and its number, and either picks it."""
    matching = [item for item, names in offered if wanted is None or wanted in names]
    if len(matching) == 1:
        return matching[0]
    choices = ", ".join(f"`{label}` ({number})" for _, (label, number) in offered)
    hint = f"give `{option}` one of these labels or numbers: {choices}"
    raise Problem(
        f"{'more than one' if matching else 'no'} {what} was found",
        hint if offered else "plug in the token that holds your key, and check the module",
    )
