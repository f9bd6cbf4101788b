<?xml version="1.0" encoding="UTF-8"?>
<!-- An auction's result, and an auction with no bids. The traders, the receiver and the figures are invented. -->
<TotalAllocationResult_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-3:totalallocationresultdocument:7:0">
  <mRID>ALLOC-PL-UA-251008</mRID>
  <revisionNumber>1</revisionNumber>
  <type>A25</type>
  <sender_MarketParticipant.mRID codingScheme="A01">10X1001C--00001X</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A07</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID codingScheme="A01">62X-REGULATOR-0Q</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A32</receiver_MarketParticipant.marketRole.type>
  <createdDateTime>2025-10-07T08:05:00Z</createdDateTime>
  <period.timeInterval><start>2025-10-07T21:00Z</start><end>2025-10-08T21:00Z</end></period.timeInterval>
  <domain.mRID codingScheme="A01">10Y1001C--000182</domain.mRID>
  <TimeSeries>
    <mRID>TS-1</mRID>
    <bidDocument_MarketDocument.mRID>BIDS-DNIPRO-251008</bidDocument_MarketDocument.mRID>
    <bidDocument_MarketDocument.revisionNumber>1</bidDocument_MarketDocument.revisionNumber>
    <bidDocument_MarketDocument.bidTimeSeries.mRID>BID-251008-1</bidDocument_MarketDocument.bidTimeSeries.mRID>
    <bidDocument_MarketDocument.biddingParty_MarketParticipant.mRID codingScheme="A01">62X-DNIPRO-TRD-F</bidDocument_MarketDocument.biddingParty_MarketParticipant.mRID>
    <auction.mRID>PL-UA-D-251008-01</auction.mRID>
    <auction.category>A04</auction.category>
    <businessType>A03</businessType>
    <in_Domain.mRID codingScheme="A01">10Y1001C--000182</in_Domain.mRID>
    <out_Domain.mRID codingScheme="A01">10YPL-AREA-----S</out_Domain.mRID>
    <contract_MarketAgreement.type>A01</contract_MarketAgreement.type>
    <contract_MarketAgreement.mRID>CAI-251008-0004</contract_MarketAgreement.mRID>
    <quantity_Measure_Unit.name>MAW</quantity_Measure_Unit.name>
    <currency_Unit.name>EUR</currency_Unit.name>
    <price_Measure_Unit.name>MWH</price_Measure_Unit.name>
    <curveType>A01</curveType>
    <Period>
      <timeInterval><start>2025-10-08T15:00Z</start><end>2025-10-08T19:00Z</end></timeInterval>
      <resolution>PT60M</resolution>
      <Point><position>1</position><quantity>60</quantity><amount_Price.amount>3.90</amount_Price.amount><secondaryQuantity>60</secondaryQuantity><bidAmount_Price.amount>5.10</bidAmount_Price.amount></Point>
      <Point><position>2</position><quantity>45</quantity><amount_Price.amount>7.25</amount_Price.amount><secondaryQuantity>60</secondaryQuantity><bidAmount_Price.amount>7.25</bidAmount_Price.amount></Point>
      <Point><position>3</position><quantity>60</quantity><amount_Price.amount>6.02</amount_Price.amount><secondaryQuantity>60</secondaryQuantity><bidAmount_Price.amount>7.25</bidAmount_Price.amount></Point>
      <Point><position>4</position><quantity>40</quantity><amount_Price.amount>2.15</amount_Price.amount><secondaryQuantity>40</secondaryQuantity><bidAmount_Price.amount>4.80</bidAmount_Price.amount></Point>
    </Period>
    <Reason>
      <code>A73</code>
    </Reason>
  </TimeSeries>
  <NoBid_TimeSeries>
    <mRID>TS-2</mRID>
    <noBid_Auction.mRID>UA-PL-D-251008-01</noBid_Auction.mRID>
    <noBid_Auction.category>A04</noBid_Auction.category>
    <NoBid_Reason>
      <code>A74</code>
      <text>No bids were received</text>
    </NoBid_Reason>
  </NoBid_TimeSeries>
</TotalAllocationResult_MarketDocument>
