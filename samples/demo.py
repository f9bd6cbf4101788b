"""`make demo`: a fresh rehearsal workspace, and one pass over these samples as a Prefect flow."""

import csv
import shutil
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

SAMPLES = Path(__file__).parent
MARK = ".made-by-the-demo"
WITH_PROFILE = {"edigas-nomres.xml": "edigas", "prozorro-renewables.json": "renewables"}
# An execution is checked against its contract, so that goes first.
FIRST = ("annex2-contracts.csv",)


def remit_ua(*arguments: object) -> int:
    """Show a command, and run it."""
    words = [str(argument) for argument in arguments]
    print(f"\n$ remit-ua {' '.join(words)}", flush=True)
    return subprocess.run([sys.executable, "-m", "remit_ua", *words], check=False).returncode


def write_todays_deals(path: Path) -> None:
    """Three deals made just now, two of them with a mistake, so that some deadlines still lie ahead."""
    now = datetime.now(ZoneInfo("Europe/Kyiv")).replace(second=0, microsecond=0)
    day = str(now.date() + timedelta(days=7))
    with (SAMPLES / "annex1-bilateral.csv").open(encoding="utf-8", newline="") as file:
        model = next(csv.DictReader(file))
    model |= {"transaction_time": now.isoformat(), "delivery_start_date": day, "delivery_end_date": day}
    model |= {"contract_name": "Base day"}
    deals = [
        model | {"uti": "TODAY-1"},
        model | {"uti": "TODAY-2", "buy_sell": "BUY"},
        model | {"uti": "TODAY-3", "contract_name": "BILCONTRACT", "load_type": "SH", "counterparty": ""},
    ]
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(model))
        writer.writeheader()
        writer.writerows(deals)


def main(root: Path) -> int:
    """Run the demo in a folder. It succeeds if nothing worse happens than the samples' deliberate mistakes."""
    if (root / MARK).exists():
        shutil.rmtree(root)
    if remit_ua("init", root):
        return 2
    (root / MARK).touch()
    with (root / "remit.toml").open("a", encoding="utf-8") as settings:
        settings.write("\n[inbox.profiles]\n" + "".join(f'{name} = "{name}"\n' for name in WITH_PROFILE.values()))
    for name in WITH_PROFILE.values():
        shutil.copy(SAMPLES / "profiles" / f"{name}.toml", root / "profiles")
    files = sorted(path.name for path in SAMPLES.iterdir() if path.suffix in (".csv", ".xml", ".json"))
    for name in dict.fromkeys([*FIRST, *files]):
        folder = root / "inbox" / WITH_PROFILE.get(name, "")
        folder.mkdir(exist_ok=True)
        shutil.copy(SAMPLES / name, folder)
    write_todays_deals(root / "inbox" / "today.csv")

    outcome = remit_ua("run", "--prefect", "-w", root, "--report", root / "findings.html")
    remit_ua("status", "-w", root)
    print(
        f"\nThe traders are invented, and the rejected rows are deliberate mistakes. All but today.csv is dated 2025,"
        f"\nso it counts as late. The signed files are in {root / 'regulator/incoming'}, and every finding is in"
        f"\n{root / 'findings.html'}. To mend the rejections in a browser:\n"
        f"\n  .venv/bin/remit-ua user add olena --role officer -w {root}"
        f"\n  .venv/bin/remit-ua desk -w {root}"
    )
    return 0 if outcome == 1 else outcome or 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
