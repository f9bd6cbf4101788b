"""A workspace's settings: `remit.toml`, overridden by `REMIT_UA_<SECTION>__<KEY>` in the environment."""

import tomllib
from datetime import date
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, SecretStr, ValidationError, field_validator, model_validator
from pydantic_settings import BaseSettings, PydanticBaseSettingsSource, SettingsConfigDict
from pydantic_settings import SettingsError as EnvironmentFault
from stdnum.eu import eic

from remit_ua.outbox.dialects.settings import FormatSettings
from remit_ua.outbox.mail import MailSettings
from remit_ua.outbox.signing.settings import SigningSettings
from remit_ua.outbox.transports.settings import DeliverySettings
from remit_ua.schemas.calendar import MARTIAL_LAW_FROM, Calendar
from remit_ua.schemas.codes import latin
from remit_ua.schemas.errors import SettingsError
from remit_ua.schemas.rule import Severity
from remit_ua.schemas.text import Lang
from remit_ua.validators.catalogue import find_rule
from remit_ua.validators.engine.cells.parties import scheme_of
from remit_ua.workspace.sections.alerts import AlertSettings
from remit_ua.workspace.sections.approvals import ApprovalSettings
from remit_ua.workspace.sections.desk import DeskSettings
from remit_ua.workspace.sections.duties import Duty
from remit_ua.workspace.sections.quality import QualitySettings
from remit_ua.workspace.sections.service import ServiceSettings

REHEARSAL_CODE = "ECRB-UA-20230601-999"


class Section(BaseModel):
    """A section of the settings. A misspelt key is an error, not a silent default."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


class WorkspaceSettings(Section):
    """Who reports, and whether for real."""

    mode: Literal["rehearsal", "production"] = "rehearsal"
    code: str | None = None
    eic: str | None = None
    receiver_eic: str | None = None
    language: Lang = "en"
    stand_in: bool = True

    @field_validator("code")
    @classmethod
    def _names_a_party(cls, code: str) -> str:
        if scheme_of(latin(code)) in (None, "MIC", "BIL"):
            raise ValueError("must be an ECRB code, such as ECRB-UA-20230601-001, or an LEI, BIC, EIC or GLN")
        return latin(code)

    @field_validator("eic", "receiver_eic")
    @classmethod
    def _is_an_eic(cls, code: str) -> str | None:
        if code and not eic.is_valid(latin(code)):
            raise ValueError("must be an EIC of 16 characters, with the right check character")
        return latin(code) or None


class LedgerSettings(Section):
    """Where the ledger's tables are kept: in the workspace's own SQLite file, unless a URL says otherwise."""

    url: SecretStr | None = None


class ReportingSettings(Section):
    """Choices that the Procedure leaves open."""

    generate_ids: bool = False
    hold_support_contracts: bool = False
    transparency_xsd: list[Path] = []


class CalendarSettings(Section):
    """Amendments to the working days."""

    martial_law: bool = True
    martial_law_from: date = MARTIAL_LAW_FROM
    martial_law_until: date | None = None
    days_off: frozenset[date] = frozenset()
    days_on: frozenset[date] = frozenset()
    move_month_term: bool = False

    def calendar(self) -> Calendar:
        """The calendar that they make."""
        start = self.martial_law_from if self.martial_law else None
        return Calendar(start, self.martial_law_until, self.days_off, self.days_on, self.move_month_term)


class InboxSettings(Section):
    """How the inbox is read."""

    profiles: dict[str, str] = {}
    settle_seconds: float = Field(10, ge=0)


class Settings(BaseSettings):
    """All of them."""

    model_config = SettingsConfigDict(env_prefix="REMIT_UA_", env_nested_delimiter="__", extra="forbid")

    workspace: WorkspaceSettings = WorkspaceSettings()
    ledger: LedgerSettings = LedgerSettings()
    reporting: ReportingSettings = ReportingSettings()
    calendar: CalendarSettings = CalendarSettings()
    rules: dict[str, Severity] = {}
    inbox: InboxSettings = InboxSettings()
    duties: list[Duty] = []
    format: FormatSettings = FormatSettings()
    signing: SigningSettings = SigningSettings()
    delivery: DeliverySettings = DeliverySettings()
    desk: DeskSettings = DeskSettings()
    approvals: ApprovalSettings = ApprovalSettings()
    mail: MailSettings = MailSettings()
    alerts: AlertSettings = AlertSettings()
    quality: QualitySettings = QualitySettings()
    service: ServiceSettings = ServiceSettings()

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        """The environment wins over the file."""
        return env_settings, init_settings

    @field_validator("rules", mode="before")
    @classmethod
    def _dotted_keys(cls, rules: object) -> object:
        """TOML reads an unquoted `a1.price = "warning"` as tables within tables."""
        while isinstance(rules, dict) and any(isinstance(value, dict) for value in rules.values()):
            inner = {f"{a}.{b}": v for a, value in rules.items() if isinstance(value, dict) for b, v in value.items()}
            rules = inner | {key: value for key, value in rules.items() if not isinstance(value, dict)}
        return rules

    @field_validator("rules")
    @classmethod
    def _may_be_changed(cls, rules: dict[str, Severity]) -> dict[str, Severity]:
        for name, severity in rules.items():
            if (rule := find_rule(name)) is None:
                raise ValueError(f"there is no rule {name}")
            if (rule.fixed or rule.holds) and severity != rule.severity:
                raise ValueError(f"the severity of {name} cannot be changed")
        return rules

    @model_validator(mode="after")
    def _production_has_its_own_code(self) -> Self:
        if self.workspace.mode == "production" and self.workspace.code == REHEARSAL_CODE:
            raise ValueError("a production workspace needs your own [workspace] code in place of the rehearsal's")
        return self


def load_settings(file: Path | None) -> Settings:
    """The settings of a file and the environment, or of the environment alone."""
    try:
        return Settings(**(tomllib.loads(file.read_text("utf-8-sig")) if file else {}))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError, EnvironmentFault) as error:
        cause = str(error)
    except ValidationError as error:
        # Only the place and the cause are told, since the value may be a secret.
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        what = "there is no such setting" if first["type"] == "extra_forbidden" else first["msg"]
        cause = f"{place}: {what}".removeprefix(": ").replace("Value error, ", "")
    raise SettingsError(f"The settings cannot be used: {cause}.", f"Налаштування непридатні: {cause}.")
