"""SFTP servers that allow no temporary file, judged by what their own logs and folders show."""

import pytest

from remit_ua.maintenance.doctor import examine
from remit_ua.maintenance.verify import verify
from remit_ua.monitoring.attention.listing import open_items
from tests.support.deals import trade
from tests.support.office import remit_ua
from tests.support.proftpd import proftpd
from tests.support.sshd import Sshd, cutting_proxy

pytestmark = pytest.mark.slow
UTI = "uniqueTransactionIdentifier"
DEALS = [f"T{number}" for number in range(60)]


def use(office, settings, **changes):
    office.set(**{f"delivery__{name}": value for name, value in (settings | changes).items()})


def doctor(office):
    return next(line for line in examine(office.workspace) if line.check == "delivery")


def unsent(office):
    return [item for item in open_items(office.workspace) if item.kind == "unsent"]


@pytest.mark.parametrize("kind", ["upload-only", "endings", "takes"])
def test_doctor_names_the_mode_and_then_each_file_arrives_once(office, tmp_path, kind):
    with proftpd(tmp_path / "server", kind) as server:
        use(office, server.settings)
        found = doctor(office)
        assert found.level == "failed" and 'mode = "direct"' in found.text.en
        trials = len(server.uploads())
        use(office, server.settings, mode="direct")
        assert doctor(office).level == "ok"
        office.hand_in(1, trade("A"), trade("B"))
        office.run()
    (report,) = [*server.incoming.glob("*.xml"), *server.taken.glob("*.xml")]
    assert server.uploads()[trials:] == [f"{report.name}.p7s", report.name]
    assert (office.sent(UTI, [report]), office.states()) == (["A", "B"], {"delivered": 2})
    assert verify(office.workspace).whole


def test_a_plain_proftpd_needs_no_direct_mode(office, tmp_path):
    with proftpd(tmp_path / "server", "plain") as server:
        use(office, server.settings)
        assert doctor(office).level == "ok"
        office.hand_in(1, trade("A"))
    assert office.sent(UTI, list(server.incoming.glob("*.xml"))) == ["A"]
    assert len(list(server.incoming.iterdir())) == 2


def test_the_wrong_mode_stops_heaping_up_signatures_and_tells_somebody(office, tmp_path):
    with proftpd(tmp_path / "server", "takes") as server:
        use(office, server.settings)
        office.run(office.file(1, trade("A")))
        office.run()
        office.run()
        assert len(server.uploads()) == 3
        assert "Run doctor" in unsent(office)[0].detail.en
        use(office, server.settings, mode="direct")
        office.run()
    assert (office.sent(UTI, list(server.taken.glob("*.xml"))), unsent(office)) == (["A"], [])


@pytest.mark.parametrize("kind", ["openssh", "upload-only"])
def test_a_cut_upload_is_made_whole(office, tmp_path, kind):
    folder = tmp_path / "server"
    with Sshd(folder) if kind == "openssh" else proftpd(folder, kind) as server:
        settings = server.settings() if kind == "openssh" else server.settings
        with cutting_proxy(server.port, after=45_000) as proxy:
            use(office, settings, mode="direct", port=proxy.port)
            office.hand_in(1, *map(trade, DEALS))
    assert proxy.cuts == 1
    assert office.sent(UTI, list(server.incoming.glob("*.xml"))) == DEALS


def test_uploads_that_are_always_cut_end_until_an_officer_says_so(office, tmp_path):
    with proftpd(tmp_path / "server", "upload-only") as server:
        with cutting_proxy(server.port, after=45_000, times=99) as proxy:
            use(office, server.settings, mode="direct", port=proxy.port)
            office.run(office.file(1, *map(trade, DEALS)))
            office.run()
            office.run()
        (report,) = server.incoming.glob("*.xml")
        assert (proxy.cuts, office.states()) == (3, {"packed": 60})
        assert server.uploads().count(f"{report.name}.p7s") == 1
        assert "report resend" in unsent(office)[0].detail.en
        use(office, server.settings)
        assert remit_ua("report", "resend", report.name, "--reason", "line mended", cwd=office.root).returncode == 0
        office.run()
    assert (office.sent(UTI, [report]), office.states()) == (DEALS, {"delivered": 60})


def test_the_direct_mode_replaces_no_file_of_anothers(office):
    office.incoming.rmdir()
    office.set(delivery__mode="direct")
    office.run(office.file(1, trade("A")))
    name = unsent(office)[0].key.split()[1]
    office.incoming.mkdir()
    (office.incoming / name).write_text("not ours")
    office.run()
    assert "A different file" in str(office.done.problems[0])
    assert ((office.incoming / name).read_text(), office.states()) == ("not ours", {"packed": 1})
