<?xml version="1.0" encoding="UTF-8"?>
<!-- A bid for four evening hours of capacity from Poland. The traders, the receiver and the figures are invented. -->
<Bid_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-3:biddocument:7:0">
  <mRID>BIDS-DNIPRO-251008</mRID>
  <revisionNumber>1</revisionNumber>
  <type>A24</type>
  <sender_MarketParticipant.mRID codingScheme="A01">10X1001C--00001X</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A07</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID codingScheme="A01">62X-REGULATOR-0Q</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A32</receiver_MarketParticipant.marketRole.type>
  <createdDateTime>2025-10-07T06:40:00Z</createdDateTime>
  <period.timeInterval><start>2025-10-07T21:00Z</start><end>2025-10-08T21:00Z</end></period.timeInterval>
  <domain.mRID codingScheme="A01">10Y1001C--000182</domain.mRID>
  <subject_MarketParticipant.mRID codingScheme="A01">62X-DNIPRO-TRD-F</subject_MarketParticipant.mRID>
  <subject_MarketParticipant.marketRole.type>A29</subject_MarketParticipant.marketRole.type>
  <Bid_TimeSeries>
    <mRID>BID-251008-1</mRID>
    <auction.mRID>PL-UA-D-251008-01</auction.mRID>
    <businessType>A03</businessType>
    <in_Domain.mRID codingScheme="A01">10Y1001C--000182</in_Domain.mRID>
    <out_Domain.mRID codingScheme="A01">10YPL-AREA-----S</out_Domain.mRID>
    <quantity_Measure_Unit.name>MAW</quantity_Measure_Unit.name>
    <currency_Unit.name>EUR</currency_Unit.name>
    <price_Measure_Unit.name>MWH</price_Measure_Unit.name>
    <divisible>A01</divisible>
    <blockBid>A02</blockBid>
    <Period>
      <timeInterval><start>2025-10-08T15:00Z</start><end>2025-10-08T19:00Z</end></timeInterval>
      <resolution>PT60M</resolution>
      <Point><position>1</position><quantity>60</quantity><price.amount>5.10</price.amount></Point>
      <Point><position>2</position><quantity>60</quantity><price.amount>7.25</price.amount></Point>
      <Point><position>3</position><quantity>60</quantity><price.amount>7.25</price.amount></Point>
      <Point><position>4</position><quantity>40</quantity><price.amount>4.80</price.amount></Point>
    </Period>
  </Bid_TimeSeries>
</Bid_MarketDocument>
