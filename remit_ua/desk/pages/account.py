"""One's own password and second factor."""

from fastapi import APIRouter, Response

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.page_request import PageRequest, Requested
from remit_ua.desk.pages.login import WRONG_CODE, new_password, try_password
from remit_ua.review import accounts, second_factor
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text

router = APIRouter(route_class=PageRoute)


def _stay_in(request: PageRequest, notice: Text) -> Response:
    """Go on after a change that ends the user's other logins."""
    with request.workspace.ledger.reading() as tx:
        login = accounts.login_of(tx, request.session.user)
    assert login
    request.desk.sessions.restamp(request.session, accounts.stamp_of(login))
    request.desk.sessions.succeeded(request.session.user)
    ended = Text(f"{notice.en} Your other logins are ended.", f"{notice.uk} Інші ваші сеанси завершено.")
    return request.go("/account", ended)


@router.get("/account")
def account(request: Requested) -> Response:
    user, draft = request.http.state.user, request.session.totp_draft
    return request.page(
        "account",
        user=user,
        required=second_factor.is_required(request.workspace, user),
        secret=None if user.has_totp else draft,
        qr_code=None if user.has_totp else second_factor.qr_code(request.workspace, user.name, draft),
    )


@router.post("/account")
def change_password(request: Requested) -> Response:
    name, new = request.session.user, new_password(request)
    if isinstance(refusal := try_password(request, name), Text):
        return request.go("/account", refusal, "bad")
    accounts.change_user(request.workspace.ledger, request.viewer, name, password=new)
    return _stay_in(request, Text("The password is changed.", "Пароль змінено."))


@router.post("/account/totp")
def switch_second_factor(request: Requested) -> Response:
    """Turn it on, or off if it is on. Either takes the password and a code."""
    name = request.session.user
    if isinstance(found := try_password(request, name), Text):
        return request.go("/account", found, "bad")
    current = found.login.totp_secret
    if current and second_factor.is_required(request.workspace, found.login.user):
        raise InputError(
            "A second factor is required of you. For a new phone, ask your administrator to reset it.",
            "Другий фактор для вас обов'язковий. Щоб змінити телефон, попросіть адміністратора скинути його.",
        )
    secret = current or request.session.totp_draft
    if not second_factor.accepts(request.desk.sessions.store, name, secret, request.field("code")):
        return request.go("/account", WRONG_CODE, "bad")
    second_factor.set_secret(request.workspace, request.viewer, name, None if current else secret)
    if current:
        return _stay_in(request, Text("The second factor is off.", "Другий фактор вимкнено."))
    return _stay_in(request, Text("The second factor is on.", "Другий фактор увімкнено."))
