<?xml version="1.0" encoding="UTF-8"?>
<!-- Confirmed nominations, hour by hour (A01) and as blocks (A03). The traders, the receiver and the figures are invented. -->
<Schedule_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-2:scheduledocument:5:2">
  <mRID>NOM-PL-UA-251008</mRID>
  <revisionNumber>1</revisionNumber>
  <type>A04</type>
  <process.processType>A01</process.processType>
  <process.classificationType>A01</process.classificationType>
  <sender_MarketParticipant.mRID codingScheme="A01">10X1001C--00001X</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A04</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID codingScheme="A01">62X-REGULATOR-0Q</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A32</receiver_MarketParticipant.marketRole.type>
  <createdDateTime>2025-10-07T13:35:00Z</createdDateTime>
  <schedule_Time_Period.timeInterval><start>2025-10-07T21:00Z</start><end>2025-10-08T21:00Z</end></schedule_Time_Period.timeInterval>
  <domain.mRID codingScheme="A01">10Y1001C--000182</domain.mRID>
  <TimeSeries>
    <mRID>TS-1</mRID>
    <version>1</version>
    <businessType>A03</businessType>
    <product>8716867000016</product>
    <objectAggregation>A03</objectAggregation>
    <in_Domain.mRID codingScheme="A01">10Y1001C--000182</in_Domain.mRID>
    <out_Domain.mRID codingScheme="A01">10YPL-AREA-----S</out_Domain.mRID>
    <in_MarketParticipant.mRID codingScheme="A01">62X-DNIPRO-TRD-F</in_MarketParticipant.mRID>
    <out_MarketParticipant.mRID codingScheme="A01">19X-WISLA-HNDL-I</out_MarketParticipant.mRID>
    <marketAgreement.type>A01</marketAgreement.type>
    <marketAgreement.mRID>CAI-251008-0004</marketAgreement.mRID>
    <measurement_Unit.name>MAW</measurement_Unit.name>
    <curveType>A01</curveType>
    <Period>
      <timeInterval><start>2025-10-08T15:00Z</start><end>2025-10-08T19:00Z</end></timeInterval>
      <resolution>PT60M</resolution>
      <Point><position>1</position><quantity>60</quantity></Point>
      <Point><position>2</position><quantity>45</quantity></Point>
      <Point><position>3</position><quantity>52.5</quantity></Point>
      <Point><position>4</position><quantity>40</quantity></Point>
    </Period>
  </TimeSeries>
  <TimeSeries>
    <mRID>TS-2</mRID>
    <version>1</version>
    <businessType>A03</businessType>
    <product>8716867000016</product>
    <objectAggregation>A03</objectAggregation>
    <in_Domain.mRID codingScheme="A01">10Y1001C--000182</in_Domain.mRID>
    <out_Domain.mRID codingScheme="A01">10YPL-AREA-----S</out_Domain.mRID>
    <in_MarketParticipant.mRID codingScheme="A01">62X-KARPATY-EN-A</in_MarketParticipant.mRID>
    <out_MarketParticipant.mRID codingScheme="A01">19X-WISLA-HNDL-I</out_MarketParticipant.mRID>
    <marketAgreement.type>A03</marketAgreement.type>
    <marketAgreement.mRID>CAI-2510-0011</marketAgreement.mRID>
    <measurement_Unit.name>MAW</measurement_Unit.name>
    <curveType>A03</curveType>
    <Period>
      <timeInterval><start>2025-10-07T21:00Z</start><end>2025-10-08T21:00Z</end></timeInterval>
      <resolution>PT60M</resolution>
      <Point><position>1</position><quantity>0</quantity></Point>
      <Point><position>9</position><quantity>25</quantity></Point>
      <Point><position>21</position><quantity>10</quantity></Point>
    </Period>
  </TimeSeries>
</Schedule_MarketDocument>
