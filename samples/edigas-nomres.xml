<?xml version="1.0" encoding="UTF-8"?>
<!-- A confirmed nomination at Bereg. Read it with profiles/edigas.toml. The shippers and the figures are invented. -->
<NominationResponse_Document xmlns="urn:easee-gas.eu:edigas:BrpNominationAndMatching:NominationResponseDocument:6:1" schemaVersion="1">
  <identification>NOMRES-251009-0001</identification>
  <version>1</version>
  <documentCode>08G</documentCode>
  <creationDateTime>2025-10-08T13:30:00Z</creationDateTime>
  <validityPeriod>2025-10-09T04:00Z/2025-10-10T04:00Z</validityPeriod>
  <issuer_MarketParticipant.identification codingScheme="305">21X000000001397P</issuer_MarketParticipant.identification>
  <issuer_MarketParticipant.marketRole.roleCode>ZSO</issuer_MarketParticipant.marketRole.roleCode>
  <recipient_MarketParticipant.identification codingScheme="305">62X-DNIPRO-TRD-F</recipient_MarketParticipant.identification>
  <recipient_MarketParticipant.marketRole.roleCode>ZSH</recipient_MarketParticipant.marketRole.roleCode>
  <nomination_Document.identification>NOMINT-251009-0001</nomination_Document.identification>
  <nomination_Document.version>1</nomination_Document.version>
  <nomination_Document.documentCode>01G</nomination_Document.documentCode>
  <Internal_Account>
    <internalAccount codingScheme="ZSO">UADNIPRO</internalAccount>
    <ConnectionPoint>
      <identification codingScheme="305">21Z000000000507L</identification>
      <measureUnit.unitOfMeasureCode>KW1</measureUnit.unitOfMeasureCode>
      <NominationType>
        <nominationCode>A02</nominationCode>
        <External_Account>
          <externalAccount codingScheme="ZSO">HUTISZA</externalAccount>
          <InformationOrigin_TimeSeries>
            <businessCode>14G</businessCode>
            <Period>
              <timeInterval>2025-10-09T04:00Z/2025-10-10T04:00Z</timeInterval>
              <direction.gasDirectionCode>Z02</direction.gasDirectionCode>
              <quantity.amount>200000</quantity.amount>
            </Period>
          </InformationOrigin_TimeSeries>
          <InformationOrigin_TimeSeries>
            <businessCode>16G</businessCode>
            <Period>
              <timeInterval>2025-10-09T04:00Z/2025-10-09T10:00Z</timeInterval>
              <direction.gasDirectionCode>Z02</direction.gasDirectionCode>
              <quantity.amount>150000</quantity.amount>
            </Period>
            <Period>
              <timeInterval>2025-10-09T10:00Z/2025-10-10T04:00Z</timeInterval>
              <direction.gasDirectionCode>Z02</direction.gasDirectionCode>
              <quantity.amount>200000</quantity.amount>
            </Period>
          </InformationOrigin_TimeSeries>
        </External_Account>
      </NominationType>
    </ConnectionPoint>
  </Internal_Account>
</NominationResponse_Document>
