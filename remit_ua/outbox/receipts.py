"""The receiver's answer to a report."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple

from lxml import etree

from remit_ua.outbox.safe_xml import XmlError, parse
from remit_ua.schemas.errors import OutboxError

NAMESPACE = "urn:remit-ua:receipt:1"
SUFFIX = ".receipt.xml"
_IN = f"{{{NAMESPACE}}}"
_STATUSES = {"accepted": True, "rejected": False, "partial": None}
_WORDS = {accepted: word for word, accepted in _STATUSES.items()}


class UnreadableReceipt(OutboxError):
    """A receipt is cut short, or is not one that this dialect knows. It decides nothing."""

    def __init__(self, cause: object) -> None:
        super().__init__(f"The receipt cannot be read: {cause}.", f"Квитанцію не вдається прочитати: {cause}.")


class Verdict(NamedTuple):
    """The answer for one record."""

    accepted: bool
    code: str = ""
    reason: str = ""


@dataclass(frozen=True)
class Receipt:
    """The answer for a file, and for those of its records that have their own."""

    file: str
    """The report's name, with its ending."""
    sha256: str | None
    """The digest of what arrived, where the receiver states it."""
    at: datetime
    accepted: bool | None
    """The verdict for every record that is not listed; none while they still wait."""
    reason: str = ""
    records: Mapping[int, Verdict] = field(default_factory=dict)
    """By the record's number in the report, from 1."""
    by_hand: bool = False
    """Whether an officer recorded it. The ledger knows that: a file is never believed to be an officer's."""

    def accepts(self, number: int) -> bool:
        """Whether it accepts the record of this number."""
        return self.records[number].accepted if number in self.records else self.accepted is True

    def rejects(self, number: int) -> bool:
        """Whether it rejects the record of this number."""
        return not self.records[number].accepted if number in self.records else self.accepted is False

    def only_refuses_a_repeat(self, phrases: Sequence[str]) -> bool:
        """Whether it rejects something, and all that it rejects only for having been received before."""
        causes = [f"{each.code} {each.reason}".strip() or self.reason for each in self._refusals()]
        return bool(causes) and all(_says_one_of(cause, phrases) for cause in causes)

    def _refusals(self) -> list[Verdict]:
        whole = [Verdict(False, reason=self.reason)] if self.accepted is False else []
        return whole + [verdict for verdict in self.records.values() if not verdict.accepted]


def _says_one_of(cause: str, phrases: Sequence[str]) -> bool:
    def words(text: str) -> str:
        return " ".join(re.findall(r"[^\W_]+", text.casefold()))

    return any(f" {words(phrase)} " in f" {words(cause)} " for phrase in phrases if words(phrase))


def as_corrected(receipts: Sequence[Receipt]) -> list[Receipt]:
    """A report's receipts in their order, without the rejections that an officer took back afterwards.

    An officer takes one back by accepting the record by its number.
    """
    corrected: list[Receipt] = []
    taken_back: dict[int, Verdict] = {}
    for receipt in reversed(receipts):
        overruled = {number: verdict for number, verdict in taken_back.items() if receipt.rejects(number)}
        corrected.append(replace(receipt, records={**receipt.records, **overruled}))
        if receipt.by_hand:
            taken_back |= {number: verdict for number, verdict in receipt.records.items() if verdict.accepted}
    return corrected[::-1]


def write_receipt(receipt: Receipt) -> bytes:
    """A receipt as XML."""
    head = {"file": receipt.file, "at": receipt.at.isoformat(), "status": _WORDS[receipt.accepted]}
    if receipt.sha256:
        head["sha256"] = receipt.sha256
    if receipt.by_hand:
        head["source"] = "recorded by an officer"
    root = etree.Element(f"{_IN}Receipt", head, nsmap={None: NAMESPACE})  # type: ignore[dict-item]
    if receipt.reason:
        etree.SubElement(root, f"{_IN}reason").text = receipt.reason
    for number, verdict in sorted(receipt.records.items()):
        about = {"number": str(number), "status": _WORDS[verdict.accepted], "code": verdict.code}
        etree.SubElement(root, f"{_IN}record", about).text = verdict.reason
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def read_receipt(data: bytes) -> Receipt:
    """The receipt in this XML. Nothing in it is passed over, since what is not listed may count as accepted."""
    try:
        root = parse(data)
        if root.tag != f"{_IN}Receipt":
            raise ValueError(f"its root is {root.tag}")
        at = datetime.fromisoformat(_attribute(root, "at", ".+"))
        if at.tzinfo is None:
            raise ValueError("its time has no zone")
        digest = _attribute(root, "sha256", "(?:[0-9a-fA-F]{64})?").lower() or None
        accepted = _STATUSES[_attribute(root, "status", "accepted|rejected|partial")]
        reason = root.findtext(f"{_IN}reason", "").strip()
        return Receipt(_attribute(root, "file", ".+"), digest, at, accepted, reason, _verdicts(root))
    except (XmlError, ValueError) as error:
        raise UnreadableReceipt(error) from None


def _verdicts(root: etree._Element) -> dict[int, Verdict]:
    verdicts: dict[int, Verdict] = {}
    for child in root:
        if len(child) or child.tag not in (f"{_IN}record", f"{_IN}reason"):
            raise ValueError(f"{child.tag} is not as a receipt has it")
        if child.tag == f"{_IN}record":
            number = int(_attribute(child, "number", "0*[1-9][0-9]{0,8}"))
            accepted = _attribute(child, "status", "accepted|rejected") == "accepted"
            verdict = Verdict(accepted, child.get("code", ""), (child.text or "").strip())
            if earlier := verdicts.get(number):
                if earlier.accepted != accepted:
                    raise ValueError(f"record {number} is both accepted and rejected")
                # A receiver may list a record once for each of its faults.
                both = zip(earlier[1:], verdict[1:], strict=True)
                verdict = Verdict(accepted, *("; ".join(filter(None, pair)) for pair in both))
            verdicts[number] = verdict
    return verdicts


def _attribute(element: etree._Element, name: str, pattern: str) -> str:
    value = element.get(name, "").strip()
    if not re.fullmatch(pattern, value):
        raise ValueError(f'"{name}" is "{value[:100]}"')
    return value
