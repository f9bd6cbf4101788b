from remit_ua.validators.engine.context import Context
from tests.support.needs import shared
from tests.support.rules import fired, validate
from tests.support.xml import cells, pick, read_one, rules_fired, saved

CONTRACT = """<REMITTable2 xmlns="http://www.acer.europa.eu/REMIT/REMITTable2_V1.xsd">
<reportingEntityID><eic>62X-DNIPRO-TRD-F</eic></reportingEntityID><TradeList><nonStandardContractReport>
<RecordSeqNumber>1</RecordSeqNumber><idOfMarketParticipant><eic>62X-DNIPRO-TRD-F</eic></idOfMarketParticipant>
<otherMarketParticipant><eic>62X-KARPATY-EN-A</eic></otherMarketParticipant>
<tradingCapacity>P</tradingCapacity><buySellIndicator>B</buySellIndicator><contractId>DK-77</contractId>
<contractDate>2025-10-07</contractDate><contractType>FW</contractType><energyCommodity>EL</energyCommodity>
<priceOrPriceFormula><priceFormula>0.5*(A+B)</priceFormula></priceOrPriceFormula>
<estimatedNotionalAmount><value>900000</value><currency>EUR</currency></estimatedNotionalAmount>
<totalNotionalContractQuantity><value>10920</value><unit>MWh</unit></totalNotionalContractQuantity>
<volumeOptionality>V</volumeOptionality><volumeOptionalityFrequency>M</volumeOptionalityFrequency>
<volumeOptionalityIntervals><capacity><value>10</value><unit>MW</unit></capacity>
<startDate>2025-11-01</startDate><endDate>2025-11-30</endDate></volumeOptionalityIntervals>
<volumeOptionalityIntervals><capacity><value>5</value><unit>MW</unit></capacity>
<startDate>2025-12-01</startDate><endDate>2025-12-31</endDate></volumeOptionalityIntervals>
<typeOfIndexPrice>C</typeOfIndexPrice>
<fixingIndexDetails><fixingIndex>A</fixingIndex><fixingIndexType>SO</fixingIndexType>
<fixingIndexSource>One</fixingIndexSource><firstFixingDate>2025-11-01</firstFixingDate>
<fixingFrequency>D</fixingFrequency></fixingIndexDetails>
<fixingIndexDetails><fixingIndex>B</fixingIndex><fixingIndexType>FW</fixingIndexType>
<fixingIndexSource>Two</fixingIndexSource><firstFixingDate>2025-11-01</firstFixingDate>
<lastFixingDate>2025-12-31</lastFixingDate><fixingFrequency>M</fixingFrequency></fixingIndexDetails>
<settlementMethod>P</settlementMethod><deliveryPointOrZone>10Y1001C--000182</deliveryPointOrZone>
<deliveryStartDate>2025-11-01</deliveryStartDate><deliveryEndDate>2025-12-31</deliveryEndDate>
<loadType>BL</loadType><actionType>N</actionType></nonStandardContractReport></TradeList></REMITTable2>"""


def test_groups_pair_up_by_position(tmp_path):
    batch = read_one(saved(tmp_path, CONTRACT))
    assert pick(batch, "f19", "f20b", "f23", "f25", "f29", "f17") == [
        ("10|5", "MW", "2025-11-01/2025-11-30|2025-12-01/2025-12-31", "A|B", "|2025-12-31", "EUR")
    ]
    assert batch.remarks == [] and rules_fired(batch) == set()


def test_options_keep_their_strike_prices(tmp_path):
    option = "<optionDetails><optionStyle>E</optionStyle><optionStrikePrice><value>{}</value>"
    option += "<currency>EUR</currency></optionStrikePrice></optionDetails>"
    text = CONTRACT.replace("</settlementMethod>", "</settlementMethod>" + option.format(80) + option.format(90))
    assert pick(read_one(saved(tmp_path, text)), "f32", "f40") == [("E|E", "80|90")]


def test_a_second_counterparty_is_an_error(tmp_path):
    second = "<otherMarketParticipant><eic>19X-WISLA-HNDL-I</eic></otherMarketParticipant><tradingCapacity>"
    assert rules_fired(read_one(saved(tmp_path, CONTRACT.replace("<tradingCapacity>", second)))) == {
        "xml.several-values"
    }


def test_a_reporters_file_gives_both_of_its_records():
    batch = read_one(shared("outside/acer/tbl2_test.xml"))
    first, second = cells(batch)
    assert first == second and (first["f15"], first["f18"], first["f27"]) == ("PSV+K", "244000", "ICIS-Heren")
    codes = {"A0001111C.IT": "ECRB-UA-20230601-001", "A0009999F.IT": "ECRB-UA-20230601-002"}
    records = validate(batch, Context(codes=codes))
    assert not records.rejected().any(), fired(records)
