"""Measures remit-ua beside its peers, and prints the table of docs/speed.md."""

import argparse
import compileall
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from statistics import median

from benchmarks.bench import HERE, REMIT_UA, Bench, emptied, postgres_server
from benchmarks.measure import Failed, Job, Timing, machine, once, side_by_side

Line = tuple[str, ...]
HEADERS = ("Ours", "Time, memory", "Cores busy", "Against", "Time, memory", "Ratio")


def _line(ours: str, timing: Timing, *against: str) -> Line:
    return (ours, str(timing), f"{timing.cpu / timing.wall:.1f}", *(against or ("",) * 3))


def _figure(what: str, figure: str) -> Line:
    return (what, figure, *("",) * 4)


def _times(ours: str, timing: Timing, peer: str, its: Timing) -> Line:
    return _line(ours, timing, peer, str(its), f"{timing.wall / its.wall:.2f} × its time")


def _faster(ours: str, timing: Timing, peer: str, its: Timing) -> Line:
    return _line(ours, timing, peer, str(its), f"{its.wall / timing.wall:.1f} × as fast")


def _needs(bench: Bench, module: str) -> None:
    if subprocess.run([bench.peers, "-c", f"import {module}"], capture_output=True, check=False).returncode:
        raise Failed(f"{module} is not installed: install the extra `bench`, or give `--peers`")


def floor(bench: Bench) -> Iterator[Line]:
    """`run` against validating its output, against a tenth of the records, the stand-in apart, and the disk."""
    n = bench.size(1_000_000)
    validate = Job(bench.peer("floor.py", bench.schema(), bench.workspace / "regulator/incoming"), " files")
    runs = (bench.run(bench.input("day", records)) for records in (n // 10, n))
    tenth, ours, its = side_by_side(bench.repeats, *runs, validate)
    yield _times(f"`run`, {n:,} records", ours, "lxml on one core validating the same files", its)
    yield _times(f"`run`, {n:,} records", ours, f"`run`, {n // 10:,}", tenth)
    answer = Job([*REMIT_UA, "run", "-w", bench.workspace], ", rejected 0.", env=bench.database)
    yield _line("The stand-in's check of those files, and its receipts", once(answer))
    disk = sum(path.stat().st_blocks * 512 for path in (bench.workspace / "ledger").rglob("*"))
    less = ", less the database" if bench.new_database else ""
    yield _figure(f"`ledger/` after that{less}", f"{disk / n:,.0f} bytes a record")


def log(bench: Bench) -> Iterator[Line]:
    """`run` on a trading log against validating its output, and the memory for a log four times as long."""
    n, runs = bench.size(500_000), []
    for events in (n, 4 * n):
        once(Job([sys.executable, "-m", "benchmarks.venue_log", events, path := bench.scratch / f"log-{events}.csv"]))
        runs.append(bench.run(path))
    validate = Job(bench.peer("floor.py", bench.schema(), bench.workspace / "regulator/incoming"), " files")
    ours, its = side_by_side(bench.repeats, runs[0], validate)
    yield _times(f"`run`, a trading log of {n:,} events", ours, "lxml on one core validating the same files", its)
    yield _times(f"`run`, a trading log of {4 * n:,} events", once(runs[1]), f"{n:,}", ours)


def usual(bench: Bench) -> Iterator[Line]:
    """`run` against a pydantic model and an lxml element per record."""
    path, out = bench.input("day", n := bench.size(100_000)), bench.scratch / "usual"
    script = Job(bench.peer("usual.py", bench.schema(), path, out), " files", lambda: emptied(out))
    ours, its = side_by_side(bench.repeats, bench.run(path), script)
    yield _faster(f"`run`, {n:,} records", ours, "pydantic, lxml and the XSD check", its)


def frictionless(bench: Bench) -> Iterator[Line]:
    """`check` against `frictionless validate`."""
    _needs(bench, "frictionless")
    path, schema = bench.input("day", n := bench.size(500_000)), bench.scratch / "schema.json"
    schema.write_bytes(subprocess.check_output([sys.executable, "-m", "benchmarks.table_schema"]))
    # It stops at 1,000 errors unless told otherwise, and takes longer to draw its table of them than to print JSON.
    options = ("--schema", schema, "--trusted", "--limit-errors", n, "--json")
    validate = Job([bench.peers, "-m", "frictionless", "validate", path, *options], f'"rows": {n}', statuses=(0, 1))
    ours, its = side_by_side(bench.repeats, bench.check(path), validate)
    yield _faster(f"`check`, {n:,} records", ours, "`frictionless validate`", its)


def xml2db(bench: Bench) -> Iterator[Line]:
    """`run` on ACER's XML against xml2db."""
    if bench.acer_xsd is None:
        raise Failed("it needs ACER's REMITTable1_V3.xsd, which is not ours to ship: give `--acer-xsd`")
    _needs(bench, "xml2db")
    path, out = bench.input("trades", n := bench.size(50_000), ".xml"), bench.scratch / "duckdb"
    load = Job(bench.peer("into_duckdb.py", bench.acer_xsd, path, out / "day.duckdb"), "loaded", lambda: emptied(out))
    ours, its = side_by_side(bench.repeats, bench.run(path), load)
    yield _faster(f"`run`, {n:,} trades of ACER XML", ours, "xml2db into DuckDB", its)


def start(bench: Bench) -> Iterator[Line]:
    """A small `check` against importing Arrow."""
    importing = Job([sys.executable, "-c", "import pyarrow.compute"])
    ours, its = side_by_side(7 * bench.repeats, bench.check(bench.input("day", 100)), importing)
    yield _times("`check`, 100 records", ours, "`import pyarrow.compute`", its)


def growth(bench: Bench) -> Iterator[Line]:
    """`check` on ten times the records, in each format."""
    for name, what, suffix, records in (
        ("CSV", "day", ".csv", 1_000_000),
        ("Parquet", "day", ".parquet", 1_000_000),
        ("ACER XML", "day", ".xml", 200_000),
        ("Annex 6, a year in CSV", "nominations", ".csv", 30 * 35_040),
        ("xlsx", "day", ".xlsx", 100_000),
    ):
        n = bench.size(records)
        jobs = [bench.check(bench.input(what, size, suffix)) for size in (n, n // 10)]
        if suffix == ".xml":
            bench.fresh()
            jobs = [replace(job, command=[*job.command, "-w", bench.workspace], env=bench.database) for job in jobs]
        large, small = side_by_side(bench.repeats, *jobs)
        yield _times(f"`check`, {n:,}, {name}", large, f"{n // 10:,}", small)


def wrong(bench: Bench) -> Iterator[Line]:
    """A file in which every row is wrong against a clean one."""
    for name, job, n in (("check", bench.check, bench.size(500_000)), ("run", bench.run, bench.size(100_000))):
        faulty, clean = (job(bench.input("day", n, ".csv", f"--faulty={share}")) for share in (1, 0))
        ours, its = side_by_side(bench.repeats, replace(faulty, says="Duplicate", statuses=(1,)), clean)
        yield _times(f"`{name}`, {n:,} wrong records", ours, "clean ones", its)


def ledger(bench: Bench) -> Iterator[Line]:
    """A day into a ledger of ten million records, and `status` there."""
    if bench.new_database:
        raise Failed("it copies a SQLite ledger")
    old, n = bench.old_ledger(held := bench.size(10_000_000)), bench.size(500_000)
    for ids, options in (("ids in sequence", ()), ("random ids", ("--hashed",))):
        path = bench.input("day", n, ".csv", *options)
        empty, full = side_by_side(bench.repeats, bench.take(path), bench.take(path, old))
        yield _times(f"Taking {n:,} records with {ids} into a ledger of {held:,}", full, "an empty one", empty)
    (status,) = side_by_side(3 * bench.repeats, Job([*REMIT_UA, "status", "-w", bench.workspace], statuses=(0, 1)))
    yield _line("`status` there", status)


def reported(bench: Bench) -> Iterator[Line]:
    """`reported` on a million delivered records, against a tenth of them."""
    output, n = bench.scratch / "reported.jsonl", bench.size(1_000_000)
    asking = Job(
        [*REMIT_UA, "reported", "-w", bench.workspace, "--to", "jsonl", "-o", output],
        env=bench.database,
    )
    timings = []
    for records in (n, n // 10):
        once(bench.run(bench.input("day", records)))
        timings += side_by_side(bench.repeats, asking)
        with output.open("rb") as written:
            if (lines := sum(1 for _ in written)) < 0.9 * records:
                raise Failed(f"`reported` wrote only {lines:,} of {records:,} records")
    yield _times(f"`reported`, {n:,} records", timings[0], f"{n // 10:,}", timings[1])


def files(bench: Bench) -> Iterator[Line]:
    """`run` on 300 files of 10 records, against the same records in one file."""
    count = max(bench.size(300), 2)
    whole = bench.input("day", 10 * count)
    header, *rows = whole.read_text("utf-8").splitlines(keepends=True)
    paths = [bench.scratch / f"{number:03}.csv" for number in range(count)]
    for number, path in enumerate(paths):
        path.write_text(header + "".join(rows[10 * number : 10 * (number + 1)]), "utf-8")
    many, one = side_by_side(bench.repeats, bench.run(*paths), bench.run(whole))
    yield _times(f"`run`, {count} files of 10 records", many, "the same in one file", one)


def beside(bench: Bench) -> Iterator[Line]:
    """The longest that a small hand-in, or a mend, takes while a million-record file is taken."""
    path, result = bench.input("day", n := bench.size(1_000_000)), bench.scratch / "longest.txt"
    command = [sys.executable, "-m", "benchmarks.beside", bench.workspace, path, result]
    longest = []
    for _ in range(bench.repeats):
        once(Job(command, prepare=bench.fresh, env=bench.database))
        longest.append(float(result.read_text()))
    yield _figure(f"The slowest small hand-in or mend beside a file of {n:,} records", f"{median(longest):.2f} s")


def findings(bench: Bench) -> Iterator[Line]:
    """Memory with two million findings, and with as many open rejections."""
    path = bench.input("day", n := bench.size(2_000_000), ".csv", "--faulty=1")
    yield _line(f"`check`, {n:,} wrong records", once(replace(bench.check(path), statuses=(1,))))
    yield _line(f"`run`, {n:,} wrong records", once(replace(bench.run(path), says="Duplicate", statuses=(1,))))
    sound = bench.input("day", m := bench.size(100_000), ".csv", "--faulty=0")
    yield _line(f"`run`, {m:,} records beside those open rejections", once(replace(bench.run(sound), prepare=None)))


ROWS: dict[str, Callable[[Bench], Iterator[Line]]] = {
    row.__name__: row
    for row in (
        floor,
        log,
        usual,
        frictionless,
        xml2db,
        start,
        growth,
        wrong,
        ledger,
        reported,
        files,
        beside,
        findings,
    )
}


def main() -> None:
    """Measure the rows that are named, or all."""
    rows = "\n".join(f"  {name:13} {row.__doc__}" for name, row in ROWS.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=f"rows:\n{rows}", formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="ROW")
    parser.add_argument("--quick", action="store_true", help="a fiftieth of each size, once: shows only that it runs")
    parser.add_argument("--shrink", type=int, default=1, metavar="N", help="divide each size by N")
    parser.add_argument("--postgres", action="store_true", help="keep the ledgers in a temporary PostgreSQL server")
    parser.add_argument("--repeats", type=int, help="runs of each job (3)")
    parser.add_argument("--peers", default=sys.executable, help="the Python that has the peers (this one)")
    parser.add_argument("--acer-xsd", type=Path, help="ACER's REMITTable1_V3.xsd, for xml2db")
    parser.add_argument("--folder", type=Path, default=Path(".bench"), help="for inputs and workspaces (.bench)")
    given = parser.parse_args()
    if unknown := [name for name in given.names if name not in ROWS]:
        parser.error(f"there is no row {unknown[0]}; the rows are {', '.join(ROWS)}")
    repeats = given.repeats or (1 if given.quick else 3)
    shrink = 50 if given.quick else given.shrink
    with postgres_server() if given.postgres else nullcontext() as new_database:
        _measure(Bench(given.folder.resolve(), given.peers, given.acer_xsd, repeats, shrink, new_database), given.names)


def _measure(bench: Bench, names: list[str]) -> None:
    # As pip does on installing, and has done for the peers.
    compileall.compile_dir(HERE.parent / "remit_ua", quiet=2)
    print(f"Medians of {bench.repeats} on {machine(bench.peers)}", *["On PostgreSQL."] * bool(bench.new_database))
    print(f"\n| {' | '.join(HEADERS)} |\n{'|---' * len(HEADERS)}|")
    skipped = []
    for name in names or ROWS:
        emptied(bench.scratch)
        try:
            for line in ROWS[name](bench):
                print(f"| {' | '.join(line)} |", flush=True)
        except Failed as reason:
            skipped.append(f"\nNot measured: `{name}`, since {reason}.")
        finally:
            shutil.rmtree(bench.scratch)
    print(*skipped, sep="\n", end="\n" * bool(skipped))


if __name__ == "__main__":
    main()
