"""Loading NEURC's published register and list of standard contracts into a workspace. Neither is ever sent."""

from pathlib import Path

from remit_ua.ledger import audit
from remit_ua.ledger.durable_files import replace_file
from remit_ua.mappers.register import Register, read_register
from remit_ua.pipeline.check import checker
from remit_ua.pipeline.file_results import Result
from remit_ua.pipeline.read_and_validate import unreadable
from remit_ua.validators.engine.context import Product
from remit_ua.validators.rules.annex5.products import products
from remit_ua.workspace import reference_data
from remit_ua.workspace.workspace import Workspace


def load_register(workspace: Workspace, path: Path, actor: str) -> Register:
    """Replace the workspace's copy of the register of participants."""
    try:
        register = read_register(path)
    except OSError as error:
        raise unreadable(error) from None
    content = reference_data.register_json(register.codes, register.registered, register.firms)
    _replace(workspace, reference_data.REGISTER, content, actor)
    return register


def load_products(workspace: Workspace, path: Path, profile: str | None, actor: str) -> tuple[int, Result]:
    """Replace the list of standard contracts. Returns how many distinct products it has, and what was found in it."""
    listed: dict[Product, str] = {}
    with checker(workspace, against_ledger=False) as check:
        for judged in check.file(path, workspace.read_options(5, profile)):
            if (r := judged.checked.records).layout.annex == 5:
                listed = products(r) | listed
    if listed and not check.result.files[0].refusal:
        _replace(workspace, reference_data.PRODUCTS, reference_data.products_json(listed), actor)
    return len(listed), check.result


def _replace(workspace: Workspace, name: str, content: bytes, actor: str) -> None:
    target = workspace.root / name
    target.parent.mkdir(exist_ok=True)
    with workspace.ledger.writing() as tx:
        blob = workspace.ledger.store.put("sources", [content], ".json")
        audit.note(tx, actor, "load", name, {"source": blob})
        replace_file(target, content)
