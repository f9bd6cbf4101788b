"""Writes the benchmark's inputs: `python -m benchmarks.workload day 1000000 day.csv`.

The file's suffix chooses its format: .csv, .parquet, .xlsx or, for a day, .xml (ACER's Table 1).
"""

import argparse
import random
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, time, timedelta
from functools import partial
from itertools import chain, count, islice
from pathlib import Path

from stdnum.eu import eic

from benchmarks.acer_xml import write_acer, write_codes
from benchmarks.exchange import DAY, KYIV, ZONE, Row, day_rows

YEAR = date(2025, 1, 1)
_NEIGHBOURS = ("10YPL-AREA-----S", "10YSK-SEPS-----K", "10YHU-MAVIR----U", "10YRO-TEL------P", "10Y1001A1001A990")
_NUMBERS = ("price", "quantity", "position")
_QUARTER = timedelta(minutes=15)


def _traders(country: int) -> Iterator[str]:
    stems = (f"{country}X-TRADER-{number:04}" for number in count(1))
    return (stem + digit for stem in stems if (digit := eic.calc_check_digit(stem)) != "-")


def nomination_rows(records: int, first: date = YEAR, seed: int = 1) -> Iterator[Row]:
    """Quarter-hourly Annex 6 nominations, a document a day: as many series as fill a year, or fewer days of one."""
    rng, quarters = random.Random(seed), 365 * 96
    pairs = list(islice(zip(_traders(62), _traders(19), strict=True), max(1, round(records / quarters))))
    for offset in range(min(365, max(1, records // 96))):
        day = first + timedelta(offset)
        start, end = (datetime.combine(day + timedelta(n), time(), KYIV).astimezone(UTC) for n in (0, 1))
        begins, ends, confirmed = (f"{at:%Y-%m-%dT%H:%M:%SZ}" for at in (start, end, start - timedelta(hours=8)))
        for number, (home, abroad) in enumerate(pairs):
            way = -1 if number % 2 else 1
            (into, out_of), (importer, exporter) = (ZONE, _NEIGHBOURS[number % 5])[::way], (home, abroad)[::way]
            series = {
                "annex": "6", "kind": "nomination", "document_id": f"NOM-UA-{day:%y%m%d}", "document_version": "1",
                "document_type": "A04", "process_type": "A01", "classification_type": "A01",
                "sender": "10X1001C--00001X", "sender_role": "A04", "receiver": "62X-REGULATOR-0Q",
                "receiver_role": "A32", "created": confirmed, "document_start": begins, "document_end": ends,
                "domain": ZONE, "business_type": "A03", "product": "8716867000016", "aggregation": "A03",
                "in_zone": into, "out_zone": out_of, "importer": importer, "exporter": exporter, "contract_type": "A01",
                "contract_id": f"CAI-{day:%y%m%d}-{number:04}", "unit": "MAW", "interval_start": begins,
                "interval_end": ends, "resolution": "PT15M", "event_time": confirmed,
            }  # fmt: skip
            level = rng.uniform(5, 150)
            for position in range(1, (end - start) // _QUARTER + 1):
                level = abs(level + rng.gauss(0, 4))
                yield series | {"position": str(position), "quantity": f"{level:.1f}"}


def _parquet(path: Path, headers: list[str], rows: Iterator[Row]) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    schema = pa.schema(dict.fromkeys(headers, pa.string()))
    with pq.ParquetWriter(path, schema) as writer:
        while some := list(islice(rows, 100_000)):
            writer.write_table(pa.Table.from_pylist(some, schema))


def _xlsx(path: Path, headers: list[str], rows: Iterator[Row]) -> None:
    import xlsxwriter

    # Not in constant memory, which would write each string in place: Excel shares them.
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, headers)
        for line, row in enumerate(rows, 1):
            for place, (key, value) in enumerate(row.items()):
                if key in _NUMBERS and value.replace(".", "", 1).isdigit():
                    sheet.write_number(line, place, float(value))
                elif value:
                    sheet.write_string(line, place, value)


def _csv(path: Path, headers: list[str], rows: Iterator[Row]) -> None:
    # No cell holds a comma or a quote.
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(headers) + "\n")
        file.writelines(",".join(row.values()) + "\n" for row in rows)


def write_table(path: Path, rows: Iterable[Row]) -> Path:
    """Write rows that have the same keys in the same order."""
    first = next(rows := iter(rows))
    {".csv": _csv, ".parquet": _parquet, ".xlsx": _xlsx}[path.suffix](path, list(first), chain([first], rows))
    return path


def write_day(
    path: Path,
    records: int,
    faulty: float = 0.01,
    day: date = DAY,
    seed: int = 1,
    hashed: bool = False,
    trades_only: bool = False,
) -> Path:
    """Write an exchange day."""
    rows = partial(day_rows, records, faulty, day, seed, hashed, trades_only, schema_valid=path.suffix == ".xml")
    if path.suffix == ".xml":
        write_acer(path, rows, day)
        return path
    return write_table(path, rows())


def main() -> None:
    """Write the file that the command line asks for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("day", "trades", "nominations"), help="trades: a day without its orders")
    parser.add_argument("records", type=int, help="for nominations, rounded to whole series")
    parser.add_argument("path", type=Path)
    parser.add_argument("--faulty", type=float, default=0.01, help="a day's share of faulty rows; 1 for all")
    parser.add_argument("--day", type=date.fromisoformat, help="the trading day, or the first day of nominations")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--hashed", action="store_true", help="random order ids and UTIs")
    parser.add_argument("--codes", type=Path, help="also write the codes.csv that a workspace needs for the XML")
    given = parser.parse_args()
    if given.what == "nominations":
        write_table(given.path, nomination_rows(given.records, given.day or YEAR, given.seed))
    else:
        trades_only = given.what == "trades"
        write_day(given.path, given.records, given.faulty, given.day or DAY, given.seed, given.hashed, trades_only)
    if given.codes:
        write_codes(given.codes)


if __name__ == "__main__":
    main()
