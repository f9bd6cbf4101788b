<?xml version="1.0" encoding="UTF-8"?>
<!-- A planned outage: item 1 of clause 3.2. The plant, the receiver and the figures are invented. -->
<Unavailability_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-6:outagedocument:3:0">
  <mRID>OUTAGE-2025-0193</mRID>
  <revisionNumber>1</revisionNumber>
  <type>A80</type>
  <process.processType>A26</process.processType>
  <createdDateTime>2025-10-08T09:20:00Z</createdDateTime>
  <sender_MarketParticipant.mRID codingScheme="A01">10X1001C--00001X</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A04</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID codingScheme="A01">62X-REGULATOR-0Q</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A32</receiver_MarketParticipant.marketRole.type>
  <unavailability_Time_Period.timeInterval><start>2025-10-18T21:00Z</start><end>2025-10-22T21:00Z</end></unavailability_Time_Period.timeInterval>
  <TimeSeries>
    <mRID>1</mRID>
    <businessType>A53</businessType>
    <biddingZone_Domain.mRID codingScheme="A01">10Y1001C--000182</biddingZone_Domain.mRID>
    <start_DateAndOrTime.date>2025-10-18</start_DateAndOrTime.date>
    <start_DateAndOrTime.time>21:00:00Z</start_DateAndOrTime.time>
    <end_DateAndOrTime.date>2025-10-22</end_DateAndOrTime.date>
    <end_DateAndOrTime.time>21:00:00Z</end_DateAndOrTime.time>
    <quantity_Measure_Unit.name>MAW</quantity_Measure_Unit.name>
    <curveType>A03</curveType>
    <production_RegisteredResource.mRID codingScheme="A01">62W-PRYKLAD-TESH</production_RegisteredResource.mRID>
    <production_RegisteredResource.pSRType.powerSystemResources.mRID codingScheme="A01">62W-PRYKLAD-U01Z</production_RegisteredResource.pSRType.powerSystemResources.mRID>
    <Available_Period>
      <timeInterval><start>2025-10-18T21:00Z</start><end>2025-10-22T21:00Z</end></timeInterval>
      <resolution>PT60M</resolution>
      <Point><position>1</position><quantity>0</quantity></Point>
      <Point><position>73</position><quantity>120</quantity></Point>
    </Available_Period>
  </TimeSeries>
  <Reason>
    <code>B19</code>
  </Reason>
</Unavailability_MarketDocument>
