"""Times each of the desk's pages and lists on a large ledger: `python -m benchmarks.desk FOLDER`.

The ledger is made through the product, from 20 exchange days, and is used again if the folder has it.
"""

import argparse
import os
import re
import subprocess
import sys
import time
from contextlib import nullcontext
from datetime import datetime, timedelta
from pathlib import Path
from statistics import median

import httpx

from benchmarks.bench import LEDGER_URL, postgres_server
from benchmarks.exchange import KYIV, PARTICIPANTS
from benchmarks.workload import write_day

DAYS, FAULTY = 20, 0.05
CLIENT = PARTICIPANTS[0]
"""The largest trader."""
PASSWORD = "only for this benchmark"
COMMAND = [sys.executable, "-m", "remit_ua"]


def remit_ua(root: Path, *arguments: object) -> str:
    """Run a command in the workspace. Rejected records are no failure."""
    command = [*COMMAND, *map(str, arguments), "-w", str(root)]
    done = subprocess.run(command, input=PASSWORD, capture_output=True, text=True, check=False)
    if done.returncode > 1:
        sys.exit(done.stderr)
    return done.stdout.strip()


def build(root: Path, records: int) -> None:
    """Take, send and have answered the days up to yesterday."""
    subprocess.run([*COMMAND, "init", str(root)], check=True, capture_output=True)
    for back in range(DAYS, 0, -1):
        day = datetime.now(KYIV).date() - timedelta(back)
        file = write_day(root / f"{day}.csv", records // DAYS, FAULTY, day, seed=back)
        remit_ua(root, "run", file)
        file.unlink()
        print(f"{day} is taken", file=sys.stderr)
    remit_ua(root, "user", "add", "officer", "--role", "officer")
    remit_ua(root, "user", "add", "client", "--role", "client", "--participant", CLIENT)


def addresses(web: httpx.Client) -> dict[str, str]:
    """What to time, with a record, a deal and a file that this viewer may see."""
    (wrong,) = web.get("/api/v1/records", params={"state": "rejected", "file": DAYS, "limit": 1}).json()["items"]
    (sent,) = web.get("/api/v1/records", params={"state": "accepted", "file": DAYS, "limit": 1}).json()["items"]
    rule, deal, last = "value.code", sent["record"], wrong["id"] - 1
    early = datetime.now(KYIV).date() - timedelta(DAYS - 1)
    many = f"/rejected/mend?rule={rule}&annex=1&key=f52&value=BLL"
    return {
        "Today": "/",
        "Deadlines": "/deadlines",
        "Rejected records": "/rejected",
        "… under one rule": f"/rejected?rule={rule}",
        "… of one participant": f"/rejected?participant={CLIENT}",
        "… from the 1,000th": "/rejected?after=1000",
        "A rejected record": f"/records/{wrong['id']}",
        "Mend many: the form": many,
        "Mend many: the preview": f"{many}&new=BL",
        "… validating every record": f"{many}&new=BL&all=1",
        "Deals": "/deals",
        "… by part of one id": f"/deals?q={deal[-12:].lower()}",
        "… by a part that many ids have": "/deals?q=77",
        "… by a part that none has": "/deals?q=nowhere",
        "… of one early day": f"/deals?from={early}&to={early}",
        "… of the smallest client": f"/deals?participant={PARTICIPANTS[-1]}",
        "… with one counterparty": f"/deals?counterparty={PARTICIPANTS[1]}",
        "… cancelled": "/deals?state=cancelled",
        "… cancelled, of one early day": f"/deals?state=cancelled&from={early}&to={early}",
        "… withdrawn": "/deals?state=withdrawn",
        "… late": "/deals?late=true",
        "… not late": "/deals?late=false",
        "… of Annex 2": "/deals?annex=2",
        "A deal": f"/deals?id={deal}",
        "Its printable proof": f"/deals/{sent['id']}/proof",
        "Its evidence pack": f"/evidence?participant={sent['participant']}&deal={deal}",
        "Deals with one side": "/one-sided",
        "Hand in, with the files": "/hand-in",
        "A file": f"/files/{DAYS}",
        "Its findings": f"/files/{DAYS}/findings?rule={rule}",
        "The form for one deal": "/enter/1/bilateral",
        "Reports": "/reports",
        "A statement": "/statements",
        "Records that we delivered late": "/records?figure=late_by_us",
        "Records that were rejected": "/records?figure=rejected",
        "Never corrected": "/uncorrected",
        "Audit trail": "/audit",
        "API: files": "/api/v1/files",
        "API: deals": "/api/v1/deals",
        "API: deals by part of an id": "/api/v1/deals?q=77",
        "API: records": "/api/v1/records",
        "API: records, far in": f"/api/v1/records?after={last}",
        "API: rejected records": "/api/v1/records?state=rejected",
        "API: findings": "/api/v1/findings",
        "API: open findings": "/api/v1/findings?state=rejected",
        "API: deadlines": "/api/v1/deadlines",
        "API: receipts": "/api/v1/receipts",
    }


def timed(web: httpx.Client, address: str, repeats: int) -> str:
    """The median time of an address after one call to warm it; a dash where the role may not have it."""
    if (first := web.get(address)).status_code == httpx.codes.FORBIDDEN:
        return "–"
    first.raise_for_status()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        web.get(address).raise_for_status()
        times.append(time.perf_counter() - start)
    return f"{median(times) * 1000:,.0f}"


def column(root: Path, base: str, user: str, repeats: int) -> dict[str, str]:
    """Every time, for one user."""
    token = remit_ua(root, "token", "create", "--user", user)
    with httpx.Client(base_url=base, headers={"Authorization": f"Bearer {token}"}, timeout=600, trust_env=False) as web:
        web.post("/login", data={"name": user, "password": PASSWORD})
        return {name: timed(web, address, repeats) for name, address in addresses(web).items()}


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--records", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--postgres", action="store_true", help="in a temporary server; the folder must be new")
    given = parser.parse_args()
    if given.postgres and given.folder.exists():
        parser.error(f"{given.folder} exists, and a temporary server needs a new workspace")
    os.environ.pop(LEDGER_URL, None)
    with postgres_server() if given.postgres else nullcontext() as new_database:
        if new_database:
            os.environ[LEDGER_URL] = new_database()
        _measure(given)


def _measure(given: argparse.Namespace) -> None:
    if not given.folder.exists():
        build(given.folder, given.records)
    print(*remit_ua(given.folder, "status").split("\n\n")[0].splitlines()[1:], sep="\n")
    command = [*COMMAND, "desk", "--port", "0", "-w", str(given.folder)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as desk:
        try:
            base = next(found[0] for line in desk.stdout or () if (found := re.search(r"http://[\d.]+:\d+", line)))
            officer, client = (column(given.folder, base, user, given.repeats) for user in ("officer", "client"))
        finally:
            desk.terminate()
    print("\n| Page or list | Officer, ms | Largest client, ms |\n|---|--:|--:|")
    for name in officer:
        print(f"| {name} | {officer[name]} | {client[name]} |")


if __name__ == "__main__":
    main()
