"""What is read of a Prozorro.Sale procedure. Any other field is let by."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from itertools import product
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, AliasChoices, BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic.alias_generators import to_camel

from remit_ua.mappers.cells.times import YEARS
from remit_ua.schemas.calendar import KYIV


def _in_kyiv(moment: datetime) -> datetime:
    if moment.year not in YEARS:
        raise ValueError("the year is out of range")
    return moment.astimezone(KYIV) if moment.tzinfo else moment.replace(tzinfo=KYIV)


Moment = Annotated[datetime, AfterValidator(_in_kyiv)]
Amount = Annotated[Decimal, Field(ge=0, lt=10**15, decimal_places=20)]
Status = Annotated[str, AfterValidator(lambda status: status.strip().lower())]
_T = TypeVar("_T")
Several = Annotated[list[_T], BeforeValidator(lambda value: [value] if isinstance(value, dict) else value)]


class _Part(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _without_blanks(cls, data: Any) -> Any:
        return (
            {key: value for key, value in data.items() if value not in (None, "")} if isinstance(data, dict) else data
        )


class Identifier(_Part):
    """An EDRPOU code or a person's tax number."""

    id: str = ""


class Organisation(_Part):
    """A bidder, or the Guaranteed Buyer."""

    identifier: Identifier = Identifier()

    @property
    def code(self) -> str:
        """Its code, with the leading zeros that a JSON number loses."""
        code = self.identifier.id.strip()
        return code.zfill(8) if code.isdigit() else code


class Value(_Part):
    """A price in euro cents per kWh."""

    amount: Amount | None = None
    currency: str = ""

    @model_validator(mode="before")
    @classmethod
    def _from_figure(cls, data: Any) -> Any:
        return data if isinstance(data, dict | Value) else {"amount": data}


class Item(_Part):
    """A capacity in kW."""

    quantity: Amount | None = None


class Period(_Part):
    """A stage of the procedure."""

    start_date: Moment | None = None
    end_date: Moment | None = None


class Document(_Part):
    """An attachment, whose type tells what has happened."""

    document_type: str = ""


class Offer(_Part):
    """What a bid, an award and a contract have in common."""

    id: str = Field(default="", validation_alias=AliasChoices("id", "_id"))
    status: Status = ""
    parties: Several[Organisation] = Field(default=[], validation_alias=AliasChoices("buyers", "bidders", "suppliers"))
    value: Value = Value()
    quantity: Amount | None = None
    items: Several[Item] = []
    documents: list[Document] = []
    date_published: Moment | None = None
    date_modified: Moment | None = None

    @property
    def capacity(self) -> Decimal | None:
        """In kW."""
        return next((item.quantity for item in self.items if item.quantity is not None), self.quantity)

    def has(self, document_type: str) -> bool:
        """Whether a document of this type is attached."""
        return any(document.document_type == document_type for document in self.documents)


class Bid(Offer):
    """An application to take part."""

    initial_value: Value = Value()


class Award(Offer):
    """A bid's standing after the auction."""

    bid_id: str = Field(default="", validation_alias=AliasChoices("bidId", "bidID", "bid_id"))
    signing_period: Period | None = None
    admission_period: Period | None = None


class Contract(Offer):
    """A winner's contract with the Guaranteed Buyer."""

    award_id: str = Field(default="", validation_alias=AliasChoices("awardId", "awardID", "award_id"))
    contract_number: str = ""
    date_signed: Moment | None = None


class Procedure(_Part):
    """A `renewables-multiAwards` auction as it stood when the snapshot was taken."""

    auction_id: str = Field(validation_alias=AliasChoices("auctionId", "_id", "id"))
    status: Status = ""
    date_modified: Moment | None = None
    selling_entity: Organisation = Organisation()
    value: Value = Value()
    items: Several[Item] = []
    quantity_limit: Amount | None = Field(default=None, validation_alias="x_quantityLimit")
    qualification_period: Period = Period()
    bids: list[Bid] = []
    awards: list[Award] = []
    contracts: list[Contract] = []


_O = TypeVar("_O", bound=Offer)
_Terms = tuple[str, Decimal | None]


class Stake:
    """One bidder's bid, award and contract. Where they differ, the later document holds."""

    def __init__(self, contract: Contract | None, award: Award | None, bid: Bid | None) -> None:
        self.contract, self.award, self.bid = contract, award or Award(), bid
        papers = [paper for paper in (contract, award, bid) if paper]
        self.winner = next((party.code for paper in papers for party in paper.parties if party.code), "")
        self.value = next((paper.value for paper in papers if paper.value.amount is not None), Value())
        # Never the bid's: a conditional winner takes less than that.
        self.capacity = next((paper.capacity for paper in (contract, award) if paper and paper.capacity), None)

    @property
    def name(self) -> str:
        """The award and its bidder, for a message."""
        return f"{self.award.id} ({self.winner})" if self.winner else self.award.id


def stakes(procedure: Procedure) -> tuple[list[Stake], list[Stake]]:
    """A stake for each award, and one for each contract, in the procedure's order."""
    bids = {bid.id: bid for bid in procedure.bids if bid.id}
    awards = {award.id: award for award in procedure.awards if award.id}
    # The method's description names no key for these links, so the party and the price may have to tell.
    bids_alike = _by_terms(procedure.bids)
    active_alike = _by_terms(award for award in procedure.awards if award.status == "active")
    unlinked = [contract for contract in procedure.contracts if contract.status == "active" and not contract.award_id]
    wanted = Counter(map(_terms, unlinked))
    linked = {contract.award_id for contract in procedure.contracts}

    def award_of(contract: Contract) -> Award | None:
        if contract.award_id or contract.status != "active":
            return awards.get(contract.award_id)
        award = active_alike.get(_terms(contract)) if wanted[_terms(contract)] == 1 else None
        return None if award and award.id and award.id in linked else award

    def stake(contract: Contract | None, award: Award | None) -> Stake:
        if award is None:
            return Stake(contract, None, None)
        return Stake(contract, award, bids.get(award.bid_id) if award.bid_id else bids_alike.get(_terms(award)))

    pairs = [(contract, award_of(contract)) for contract in procedure.contracts]
    contracts = {id(award): contract for contract, award in sorted(pairs, key=lambda pair: pair[0].status == "active")}
    return [stake(contracts.get(id(award)), award) for award in procedure.awards], [stake(*pair) for pair in pairs]


def _terms(offer: Offer) -> _Terms:
    return next((party.code for party in offer.parties if party.code), ""), offer.value.amount


def _by_terms(offers: Iterable[_O]) -> dict[_Terms, _O | None]:
    """The one offer that fits a party and a price, either of which may be unknown; none where several fit."""
    found: dict[_Terms, _O | None] = {}
    for offer in offers:
        party, price = _terms(offer)
        for terms in set(product((party, ""), (price, None))):
            found[terms] = None if terms in found else offer
    return found
