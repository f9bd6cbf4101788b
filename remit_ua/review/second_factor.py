"""One-time codes from an authenticator app (TOTP, RFC 6238)."""

import pyotp

from remit_ua.ledger import accounts, audit, logins
from remit_ua.ledger.accounts import User
from remit_ua.ledger.logins import LoginStore
from remit_ua.review.access import CLIENT_ROLES, Viewer
from remit_ua.review.accounts import managed_user
from remit_ua.workspace.workspace import Workspace


def is_required(workspace: Workspace, user: User) -> bool:
    """Whether the settings or an administrator ask this user for a second factor."""
    of_whom = workspace.settings.desk.require_totp
    return user.totp_required or of_whom == "everybody" or (of_whom == "staff" and user.role not in CLIENT_ROLES)


def accepts(store: LoginStore, name: str, secret: str, typed: str) -> bool:
    """Whether a code is right and has not been used. The app's clock may be one step off."""
    totp, code = pyotp.TOTP(secret), "".join(typed.split())
    current = logins.now() // totp.interval
    for step in (current, current - 1, current + 1):
        if pyotp.utils.strings_equal(code, totp.generate_otp(step)):
            return store.spend_code(name, step)
    return False


def qr_code(workspace: Workspace, name: str, secret: str) -> str:
    """The SVG that an app scans."""
    import segno

    address = pyotp.TOTP(secret).provisioning_uri(name=name, issuer_name=f"remit-ua {workspace.code}")
    return segno.make(address, micro=False).svg_inline(scale=4, light="#fff")


def set_secret(workspace: Workspace, by: Viewer, name: str, secret: str | None) -> None:
    """Turn a user's own second factor on or off. An administrator may take it off one who has lost their phone."""
    with workspace.ledger.writing() as tx:
        if by.user != name:
            assert secret is None, "only a user knows their own secret"
            name = managed_user(tx, by, name).name
        accounts.change_user(tx, name, {"totp_secret": secret})
        audit.note(tx, by.actor, "user", f"user {name}", {"after": {"second_factor": "on" if secret else "off"}})
