"""Measures remit-ua beside its peers, and prints the table of docs/speed.md."""

import argparse
import compileall
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from benchmarks.bench import HERE, REMIT_UA, Bench, emptied
from benchmarks.measure import Failed, Job, Timing, machine, once, side_by_side

Line = tuple[str, ...]
HEADERS = ("Ours", "Time, memory", "Cores busy", "Against", "Time, memory", "Ratio", "Reach", "Met")
GIB = 1024


def _line(ours: str, timing: Timing, *rest: str, met: bool | None = None) -> Line:
    verdict = "" if met is None else "yes" if met else "**no**"
    return (ours, str(timing), f"{timing.cpu / timing.wall:.1f}", *(rest or ("",) * 4), verdict)


def _at_most(ours: str, timing: Timing, peer: str, its: Timing, reach: float, bounded: bool = False) -> Line:
    ratio, limit = timing.wall / its.wall, f"at most {reach} ×" + ", 1 GiB" * bounded
    met = ratio <= reach and (timing.peak < GIB or not bounded)
    return _line(ours, timing, peer, str(its), f"{ratio:.2f} × its time", limit, met=met)


def _faster(ours: str, timing: Timing, peer: str, its: Timing, reach: float) -> Line:
    ratio = its.wall / timing.wall
    return _line(ours, timing, peer, str(its), f"{ratio:.1f} × as fast", f"at least {reach} ×", met=ratio >= reach)


def _needs(bench: Bench, module: str) -> None:
    if subprocess.run([bench.peers, "-c", f"import {module}"], capture_output=True, check=False).returncode:
        raise Failed(f"{module} is not installed: install the extra `bench`, or give `--peers`")


def floor(bench: Bench) -> Iterator[Line]:
    """`run` against validating its output, against a tenth of the records, and the stand-in apart."""
    n = bench.size(1_000_000)
    validate = Job(bench.peer("floor.py", bench.schema(), bench.workspace / "regulator/incoming"), " files")
    runs = (bench.run(bench.input("day", records)) for records in (n // 10, n))
    tenth, ours, its = side_by_side(bench.repeats, *runs, validate)
    yield _at_most(f"`run`, {n:,} records", ours, "lxml on one core validating the same files", its, 2)
    yield _at_most(f"`run`, {n:,} records", ours, f"`run`, {n // 10:,}", tenth, 11, bounded=True)
    answer = Job([*REMIT_UA, "run", "-w", bench.workspace], "accepted, 0 rejected")
    yield _line("The stand-in's check of those files, and its receipts", once(answer))


def log(bench: Bench) -> Iterator[Line]:
    """`run` on a trading log against validating its output, and the memory for a log four times as long."""
    n, runs = bench.size(500_000), []
    for events in (n, 4 * n):
        once(Job([sys.executable, "-m", "benchmarks.venue_log", events, path := bench.scratch / f"log-{events}.csv"]))
        runs.append(bench.run(path))
    validate = Job(bench.peer("floor.py", bench.schema(), bench.workspace / "regulator/incoming"), " files")
    ours, its = side_by_side(bench.repeats, runs[0], validate)
    yield _at_most(f"`run`, a trading log of {n:,} events", ours, "lxml on one core validating the same files", its, 2)
    yield _at_most(f"`run`, a trading log of {4 * n:,} events", once(runs[1]), f"{n:,}", ours, 4.4, bounded=True)


def usual(bench: Bench) -> Iterator[Line]:
    """`run` against a pydantic model and an lxml element per record."""
    path, out = bench.input("day", n := bench.size(100_000)), bench.scratch / "usual"
    script = Job(bench.peer("usual.py", bench.schema(), path, out), " files", lambda: emptied(out))
    ours, its = side_by_side(bench.repeats, bench.run(path), script)
    yield _faster(f"`run`, {n:,} records", ours, "pydantic, lxml and the XSD check", its, 3)


def frictionless(bench: Bench) -> Iterator[Line]:
    """`check` against `frictionless validate`."""
    _needs(bench, "frictionless")
    path, schema = bench.input("day", n := bench.size(500_000)), bench.scratch / "schema.json"
    schema.write_bytes(subprocess.check_output([sys.executable, "-m", "benchmarks.table_schema"]))
    # It stops at 1,000 errors unless told otherwise, and takes longer to draw its table of them than to print JSON.
    options = ("--schema", schema, "--trusted", "--limit-errors", n, "--json")
    validate = Job([bench.peers, "-m", "frictionless", "validate", path, *options], f'"rows": {n}', statuses=(0, 1))
    ours, its = side_by_side(bench.repeats, bench.check(path), validate)
    yield _faster(f"`check`, {n:,} records", ours, "`frictionless validate`", its, 10)


def xml2db(bench: Bench) -> Iterator[Line]:
    """`run` on ACER's XML against xml2db."""
    if bench.acer_xsd is None:
        raise Failed("it needs ACER's REMITTable1_V3.xsd, which is not ours to ship: give `--acer-xsd`")
    _needs(bench, "xml2db")
    path, out = bench.input("trades", n := bench.size(50_000), ".xml"), bench.scratch / "duckdb"
    load = Job(bench.peer("into_duckdb.py", bench.acer_xsd, path, out / "day.duckdb"), "loaded", lambda: emptied(out))
    ours, its = side_by_side(bench.repeats, bench.run(path), load)
    yield _faster(f"`run`, {n:,} trades of ACER XML", ours, "xml2db into DuckDB", its, 3)


def start(bench: Bench) -> Iterator[Line]:
    """A small `check` against importing Arrow."""
    importing = Job([sys.executable, "-c", "import pyarrow.compute"])
    ours, its = side_by_side(7 * bench.repeats, bench.check(bench.input("day", 100)), importing)
    yield _at_most("`check`, 100 records", ours, "`import pyarrow.compute`", its, 3)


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
            jobs = [replace(job, command=[*job.command, "-w", bench.workspace]) for job in jobs]
        large, small = side_by_side(bench.repeats, *jobs)
        # A workbook is read whole.
        yield _at_most(f"`check`, {n:,}, {name}", large, f"{n // 10:,}", small, 11, bounded=suffix != ".xlsx")


def wrong(bench: Bench) -> Iterator[Line]:
    """A file in which every row is wrong against a clean one."""
    for name, job, n in (("check", bench.check, bench.size(500_000)), ("run", bench.run, bench.size(100_000))):
        faulty, clean = (job(bench.input("day", n, ".csv", f"--faulty={share}")) for share in (1, 0))
        ours, its = side_by_side(bench.repeats, replace(faulty, says="Duplicate", statuses=(1,)), clean)
        yield _at_most(f"`{name}`, {n:,} wrong records", ours, "clean ones", its, 3)


def ledger(bench: Bench) -> Iterator[Line]:
    """A day into a ledger of ten million records, and `status` there."""
    old, n = bench.old_ledger(held := bench.size(10_000_000)), bench.size(500_000)
    for ids, options in (("ids in sequence", ()), ("random ids", ("--hashed",))):
        path = bench.input("day", n, ".csv", *options)
        empty, full = side_by_side(bench.repeats, bench.take(path), bench.take(path, old))
        yield _at_most(f"Taking {n:,} records with {ids} into a ledger of {held:,}", full, "an empty one", empty, 1.3)
    (status,) = side_by_side(3 * bench.repeats, Job([*REMIT_UA, "status", "-w", bench.workspace], statuses=(0, 1)))
    yield _line("`status` there", status, "", "", "", "within 1 s", met=status.wall <= 1)


def reported(bench: Bench) -> Iterator[Line]:
    """`reported` on a million delivered records, against a tenth of them."""
    output, n = bench.scratch / "reported.jsonl", bench.size(1_000_000)
    asking = Job([*REMIT_UA, "reported", "-w", bench.workspace, "--every-report", "--to", "jsonl", "-o", output])
    timings = []
    for records in (n, n // 10):
        once(bench.run(bench.input("day", records)))
        timings += side_by_side(bench.repeats, asking)
        with output.open("rb") as written:
            if (lines := sum(1 for _ in written)) < 0.9 * records:
                raise Failed(f"`reported` wrote only {lines:,} of {records:,} records")
    yield _at_most(f"`reported`, {n:,} records", timings[0], f"{n // 10:,}", timings[1], 11, bounded=True)


ROWS: dict[str, Callable[[Bench], Iterator[Line]]] = {
    row.__name__: row for row in (floor, log, usual, frictionless, xml2db, start, growth, wrong, ledger, reported)
}


def main() -> None:
    """Measure the rows that are named, or all."""
    rows = "\n".join(f"  {name:13} {row.__doc__}" for name, row in ROWS.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=f"rows:\n{rows}", formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="ROW")
    parser.add_argument("--quick", action="store_true", help="a fiftieth of each size, once: shows only that it runs")
    parser.add_argument("--repeats", type=int, help="runs of each job (3)")
    parser.add_argument("--peers", default=sys.executable, help="the Python that has the peers (this one)")
    parser.add_argument("--acer-xsd", type=Path, help="ACER's REMITTable1_V3.xsd, for xml2db")
    parser.add_argument("--folder", type=Path, default=Path(".bench"), help="for inputs and workspaces (.bench)")
    given = parser.parse_args()
    if unknown := [name for name in given.names if name not in ROWS]:
        parser.error(f"there is no row {unknown[0]}; the rows are {', '.join(ROWS)}")
    repeats = given.repeats or (1 if given.quick else 3)
    bench = Bench(given.folder.resolve(), given.peers, given.acer_xsd, repeats, 50 if given.quick else 1)

    # As pip does on installing, and has done for the peers.
    compileall.compile_dir(HERE.parent / "remit_ua", quiet=2)
    print(f"Medians of {repeats} on {machine(bench.peers)}\n\n| {' | '.join(HEADERS)} |\n{'|---' * len(HEADERS)}|")
    skipped = []
    for name in given.names or ROWS:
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
