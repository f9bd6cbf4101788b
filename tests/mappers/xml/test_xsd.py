import pytest
import xmlschema

from remit_ua.mappers.xml.xsd import validate_against
from remit_ua.schemas.errors import InputError, SettingsError
from tests.support.needs import SAMPLES, shared
from tests.support.xml import sample, saved

NOMRES = "edigas/nomination/urn-easee-gas-eu-edigas-BrpNominationAndMatching-NominationResponseDocument-6-1.xsd"
XSD = """<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:{}" elementFormDefault="qualified">
<element name="a"><complexType><sequence><element name="n" type="integer" maxOccurs="unbounded"/></sequence>
</complexType></element></schema>"""


@pytest.fixture
def xsds(tmp_path):
    for name in ("one", "two"):
        (tmp_path / f"{name}.xsd").write_text(XSD.format(name))
    return sorted(tmp_path.glob("*.xsd"))


@pytest.mark.parametrize(
    ("name", "xsd"),
    [
        ("acer-table1.xml", "acer/REMITTable1_V3.xsd"),
        ("entsoe-bids.xml", "entsoe/iec62325-451-3-bidDocument_v7_0.xsd"),
        ("entsoe-allocations.xml", "entsoe/iec62325-451-3-totalallocation_v7_0.xsd"),
        ("entsoe-rights.xml", "entsoe/iec62325-451-3-rights_v7_0.xsd"),
        ("entsoe-schedule.xml", "entsoe/iec62325-451-2-schedule_v5_2.xsd"),
        ("edigas-nomres.xml", NOMRES),
    ],
)
def test_the_samples_are_valid_against_their_publishers_schemas(tmp_path, name, xsd):
    xsd = shared(f"outside/{xsd}")
    validate_against(SAMPLES / name, [xsd])
    root_end = sample(name).rstrip().rpartition("\n")[2]
    with pytest.raises(InputError, match="stray"):
        validate_against(saved(tmp_path, sample(name, (root_end, "<stray/>" + root_end))), [xsd])


def test_a_second_validator_agrees_on_the_acer_sample():
    assert xmlschema.XMLSchema(shared("outside/acer/REMITTable1_V3.xsd")).is_valid(SAMPLES / "acer-table1.xml")


def test_the_schema_is_picked_by_namespace_and_the_fault_has_its_line(tmp_path, xsds):
    path = saved(tmp_path, '<a xmlns="urn:two">\n' + "<n>1</n>\n" * 70_000 + "<n>x</n>\n<n>2</n></a>")
    with pytest.raises(InputError, match=r"two\.xsd at line 70002: Element 'n': 'x' is not a valid value"):
        validate_against(path, xsds)
    validate_against(path, xsds[:1])


@pytest.mark.parametrize("text", ['<a xmlns="urn:one"/>', '<a xmlns="urn:one"><n>1</n>', '<a xmlns="urn:one"><n>1</a>'])
def test_a_fault_at_the_very_end_is_found(tmp_path, xsds, text):
    with pytest.raises(InputError, match="line 1"):
        validate_against(saved(tmp_path, text), xsds)


def test_an_unusable_schema_is_a_fault_of_the_settings(tmp_path, xsds):
    xsds[0].write_text(XSD.format("one").replace("integer", "nonsense"))
    for xsd in (xsds[0], tmp_path / "absent.xsd"):
        with pytest.raises(SettingsError, match=xsd.name):
            validate_against(saved(tmp_path, '<a xmlns="urn:one"/>'), [xsd])
