"""What a workspace knows beside its ledger: its table of codes, NEURC's register and list, and mapping profiles."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from remit_ua.schemas.errors import SettingsError
from remit_ua.schemas.firms import Firm, Firms
from remit_ua.validators.engine.context import Context, Product

if TYPE_CHECKING:
    from remit_ua.mappers.profiles.model import Profile
    from remit_ua.workspace.settings import Settings

CODES = "codes.csv"
REGISTER = "reference/register.json"
PRODUCTS = "reference/standard-contracts.json"


def context_of(settings: "Settings", root: Path | None) -> Context:
    """What the rules may know from these settings, and from a workspace's folder."""
    register, products = (_saved(root / name) if root else None for name in (REGISTER, PRODUCTS))
    codes: dict[str, str] = dict(register["codes"]) if register else {}
    if root and (root / CODES).is_file():
        from remit_ua.mappers.register import read_code_table

        own = read_code_table(root / CODES)
        # An internal name may stand for an EDRPOU, which the register turns into a code that can be reported.
        codes |= {source: codes.get(code, code) if code.isdigit() else code for source, code in own.items()}
    registered = {c: d and date.fromisoformat(d) for c, d in register["registered"].items()} if register else None
    return Context(
        reporter=settings.workspace.code,
        reporter_eic=settings.workspace.eic,
        receiver_eic=settings.workspace.receiver_eic,
        codes=codes,
        registered=registered,
        products=None if products is None else {Product(*product): name for *product, name in products},
        calendar=settings.calendar.calendar(),
        severities=settings.rules,
        generate_ids=settings.reporting.generate_ids,
    )


def _saved(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes()) if path.exists() else None
    except ValueError:
        raise SettingsError(f"{path} is damaged. Load it again.", f"{path} пошкоджено. Завантажте знову.") from None


def firms_of(root: Path | None) -> Firms:
    """The firms of a workspace's copy of the register. It is read from disk at each call."""
    register = _saved(root / REGISTER) if root else None
    if not register:
        return Firms()
    # A copy that an earlier release stored has codes and dates, but no names.
    stored = register.get("firms") or [{"ecrb": code} for code in register["registered"] if code.startswith("ECRB")]
    firms = []
    for firm in stored:
        until = register["registered"][firm["ecrb"]]
        typed = {"eics": tuple(firm.get("eics", ())), "excluded": until and date.fromisoformat(until)}
        firms.append(Firm(**firm | typed))
    return Firms(firms, register["codes"])


def register_json(codes: Mapping[str, str], registered: Mapping[str, date | None], firms: Iterable[Firm] = ()) -> bytes:
    """The register as a workspace keeps it."""
    content = {"codes": codes, "registered": registered, "firms": [asdict(firm) for firm in firms]}
    return json.dumps(content, default=date.isoformat).encode()


def products_json(products: Mapping[Product, str]) -> bytes:
    """The list of standard contracts as a workspace keeps it."""
    return json.dumps([[*product, name] for product, name in products.items()]).encode()


def find_profile(name: str, root: Path | None) -> "Profile":
    """The profile of this name in a workspace's `profiles` folder, or at this path."""
    from remit_ua.mappers.profiles.load import load_profile

    folder = (root or Path()) / "profiles"
    for path in (folder / f"{name}.toml", folder / name, Path(name), Path(f"{name}.toml")):
        if path.is_file():
            return load_profile(path)
    raise SettingsError(
        f"There is no profile {name}: neither {folder / name}.toml nor a file of that name.",
        f"Профілю {name} немає: ні {folder / name}.toml, ні файлу з такою назвою.",
    )
