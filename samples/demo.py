"""`make demo`: a fresh rehearsal workspace, and one pass over these samples, with recent dates, as a Prefect flow."""

import csv
import os
import secrets
import shlex
import shutil
import subprocess
import sys
from datetime import date, datetime, timedelta
from pathlib import Path

from recent import KYIV, redated

SAMPLES = Path(__file__).parent
MARK = ".made-by-the-demo"
WITH_PROFILE = {"edigas-nomres.xml": "edigas", "prozorro-renewables.json": "renewables"}
# An execution is checked against its contract, so that goes first.
FIRST = ("annex2-contracts.csv",)
USERS = {
    "admin": ["--role", "admin"],
    "officer": ["--role", "officer"],
    "client": ["--role", "client-admin", "--participant", "ECRB-UA-20230601-001"],
}


def remit_ua(*arguments: object, typed: str | None = None) -> int:
    """Show a command, and run it."""
    words = [str(argument) for argument in arguments]
    print(f"\n$ remit-ua {' '.join(words)}", flush=True)
    return subprocess.run([sys.executable, "-m", "remit_ua", *words], input=typed, text=True, check=False).returncode


def write_todays_deals(path: Path) -> None:
    """Three deals made just now, two of them with a mistake, for the desk to mend."""
    now = datetime.now(KYIV).replace(second=0, microsecond=0)
    day = str(now.date() + timedelta(days=7))
    with (SAMPLES / "annex1-bilateral.csv").open(encoding="utf-8", newline="") as file:
        model = next(csv.DictReader(file))
    model |= {"transaction_time": now.isoformat(), "delivery_start_date": day, "delivery_end_date": day}
    model |= {"contract_name": "Base day"}
    deals = [
        model | {"uti": "TODAY-1"},
        model | {"uti": "TODAY-2", "load_type": "BLL"},
        model | {"uti": "TODAY-3", "contract_name": "BILCONTRACT", "load_type": "SH", "counterparty": ""},
    ]
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(model))
        writer.writeheader()
        writer.writerows(deals)


def fill_inbox(root: Path, today: date) -> None:
    """Put every sample in the inbox, with recent dates."""
    with (root / "remit.toml").open("a", encoding="utf-8") as settings:
        settings.write("\n[inbox.profiles]\n" + "".join(f'{name} = "{name}"\n' for name in WITH_PROFILE.values()))
    for name in WITH_PROFILE.values():
        shutil.copy(SAMPLES / "profiles" / f"{name}.toml", root / "profiles")
    files = sorted(path.name for path in SAMPLES.iterdir() if path.suffix in (".csv", ".xml", ".json"))
    for name in dict.fromkeys([*FIRST, *files]):
        folder = root / "inbox" / WITH_PROFILE.get(name, "")
        folder.mkdir(exist_ok=True)
        (folder / name).write_text(redated(SAMPLES / name, today), encoding="utf-8", newline="")


def add_people(root: Path, password: str) -> bool:
    """Add the firms and a user for each kind of work, and say whether that went well."""
    outcomes = [remit_ua("client", "import", SAMPLES / "clients" / "firms.csv", "-w", root)]
    outcomes += [remit_ua("user", "add", name, *rights, "-w", root, typed=password) for name, rights in USERS.items()]
    return not any(outcomes)


def main(root: Path) -> int:
    """Run the demo in a folder. It succeeds if nothing worse happens than the samples' deliberate mistakes."""
    if (root / MARK).exists():
        shutil.rmtree(root)
    if remit_ua("init", root):
        return 2
    (root / MARK).touch()
    password = secrets.token_hex(8)
    if not add_people(root, password):
        return 2
    fill_inbox(root, datetime.now(KYIV).date())
    write_todays_deals(root / "inbox" / "today.csv")

    outcome = remit_ua("run", "--prefect", "-w", root, "--report", root / "findings.html")
    remit_ua("status", "-w", root)
    program = os.path.relpath(Path(sys.executable).with_name("remit-ua"))
    print(
        "\nThe firms are invented. The rejected rows and the few late ones are deliberate."
        f"\nThe signed reports are in {root / 'regulator/incoming'}, and every finding is in {root / 'findings.html'}."
        f"\n\nLog in as admin, officer or client, with the password {password}. This opens the desk:"
        f"\n\n  {shlex.join([program, 'desk', '-w', str(root)])}"
    )
    return 0 if outcome == 1 else outcome or 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
