<?xml version="1.0" encoding="UTF-8"?>
<!-- Monthly rights passed on for a day, as blocks (A03). The traders, the receiver and the figures are invented. -->
<Rights_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-3:rightsdocument:7:0">
  <mRID>RIGHTS-PL-UA-251008</mRID>
  <revisionNumber>1</revisionNumber>
  <type>A27</type>
  <sender_MarketParticipant.mRID codingScheme="A01">10X1001C--00001X</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A07</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID codingScheme="A01">62X-REGULATOR-0Q</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A32</receiver_MarketParticipant.marketRole.type>
  <createdDateTime>2025-10-06T10:15:00Z</createdDateTime>
  <period.timeInterval><start>2025-10-07T21:00Z</start><end>2025-10-08T21:00Z</end></period.timeInterval>
  <domain.mRID codingScheme="A01">10Y1001C--000182</domain.mRID>
  <docStatus>
    <value>A02</value>
  </docStatus>
  <TimeSeries>
    <mRID>TS-1</mRID>
    <businessType>A32</businessType>
    <in_Domain.mRID codingScheme="A01">10Y1001C--000182</in_Domain.mRID>
    <out_Domain.mRID codingScheme="A01">10YPL-AREA-----S</out_Domain.mRID>
    <holder_Rights_MarketParticipant.mRID codingScheme="A01">62X-DNIPRO-TRD-F</holder_Rights_MarketParticipant.mRID>
    <transferee_Rights_MarketParticipant.mRID codingScheme="A01">62X-KARPATY-EN-A</transferee_Rights_MarketParticipant.mRID>
    <marketAgreement.mRID>CAI-2510-0011</marketAgreement.mRID>
    <marketAgreement.type>A03</marketAgreement.type>
    <quantity_Measure_Unit.name>MAW</quantity_Measure_Unit.name>
    <auction.mRID>PL-UA-M-2510-01</auction.mRID>
    <currency_Unit.name>EUR</currency_Unit.name>
    <price_Measure_Unit.name>MWH</price_Measure_Unit.name>
    <curveType>A03</curveType>
    <Period>
      <timeInterval><start>2025-10-07T21:00Z</start><end>2025-10-08T21:00Z</end></timeInterval>
      <resolution>PT60M</resolution>
      <Point><position>1</position><quantity>10</quantity><price.amount>2.80</price.amount></Point>
      <Point><position>9</position><quantity>25</quantity><price.amount>2.80</price.amount></Point>
      <Point><position>21</position><quantity>10</quantity><price.amount>2.80</price.amount></Point>
    </Period>
  </TimeSeries>
  <Reason>
    <code>A75</code>
  </Reason>
</Rights_MarketDocument>
