"""An opened workspace: its settings, its ledger, and what the readers and the rules may know from it."""

from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Self

from remit_ua.ledger.batches import fetch_table
from remit_ua.ledger.binding import BoundLedger
from remit_ua.ledger.clients import clients_by_code, vouched_lists
from remit_ua.ledger.current_records import Counted, standing_products
from remit_ua.ledger.reindex import reindex
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.errors import SettingsError
from remit_ua.validators.engine.context import Context, Product
from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules.annex5.products import products
from remit_ua.workspace import reference_data
from remit_ua.workspace.settings import load_settings

SETTINGS_FILE = "remit.toml"


class Workspace:
    """An opened workspace. Its ledger is opened, and upgraded, when it is first needed."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        if not (self.root / SETTINGS_FILE).is_file():
            raise SettingsError(
                f"{root} is not a workspace: it has no {SETTINGS_FILE}. Name one with -w, or make one with init.",
                f"{root} не є робочим простором: немає {SETTINGS_FILE}. Вкажіть його через -w або створіть через init.",
            )
        self.settings = load_settings(self.root / SETTINGS_FILE)
        if self.settings.workspace.code is None:
            raise SettingsError(
                "The settings lack [workspace] code, the code of the party that reports.",
                "У налаштуваннях немає [workspace] code — коду особи, що звітує.",
            )
        self.code: str = self.settings.workspace.code

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if "ledger" in vars(self):
            self.ledger.close()

    @property
    def rehearsal(self) -> bool:
        """Whether reports go to a stand-in rather than to the regulator."""
        return self.settings.workspace.mode == "rehearsal"

    @property
    def delivery_folder(self) -> Path:
        """Where reports go under the method "folder"."""
        return (self.root / self.settings.delivery.folder).resolve()

    @property
    def stays_at_home(self) -> bool:
        """Whether reports are only put in a folder of the workspace itself. Elsewhere, somebody may be collecting."""
        return self.settings.delivery.method == "folder" and self.delivery_folder.is_relative_to(self.root)

    @property
    def inbox(self) -> Path:
        """The folder that a pass takes files from."""
        return self.root / "inbox"

    @property
    def transparency_xsds(self) -> list[Path]:
        """The schemas that chapter 3's documents are checked against."""
        return [self.root / xsd for xsd in self.settings.reporting.transparency_xsd]

    @cached_property
    def ledger(self) -> BoundLedger:
        """The ledger."""
        url = self.settings.ledger.url
        address, mode = url.get_secret_value() if url else None, self.settings.workspace.mode
        ledger = BoundLedger(self.root, address, mode, sends_away=not self.stays_at_home)
        reindex(ledger)
        return ledger

    def context(self, participants: frozenset[str] | None = None) -> Context:
        """What the rules may know, as it stands now."""
        with self.ledger.reading() as tx:
            clients = clients_by_code(tx)
        context = reference_data.context_of(self.settings, self.root)
        context = replace(context, participants=participants, clients=clients)
        valid = self._reported_products(Counted("valid"))
        receipts_are_off = self.settings.delivery.receipts is None
        reported = self._reported_products(Counted("delivered" if receipts_are_off else "accepted"))
        context = replace(context, awaited_products={key: name for key, name in valid.items() if key not in reported})
        if reported:
            loaded = context.products
            return replace(context, products={**reported, **(loaded or {})}, products_complete=loaded is not None)
        return context

    def _reported_products(self, counted: Counted) -> dict[Product, str]:
        """The standard contracts that venues have reported through this workspace under Annex 5."""
        with self.ledger.reading() as tx:
            ids = vouched_lists(tx, standing_products(tx, counted))
            if not len(ids):
                return {}
            table = fetch_table(tx, ids)
        return products(Records.from_table(layout(5), table, Context()))

    def read_options(self, annex: int | None = None, profile: str | None = None) -> ReadOptions:
        """What a reader is told in this workspace."""
        chosen = reference_data.find_profile(profile, self.root) if profile else None
        firms = partial(reference_data.firms_of, self.root)
        return ReadOptions(annex, chosen, self.settings.reporting.hold_support_contracts, firms=firms)
