"""The files that were refused whole, beside those that may have taken their place."""

from collections import defaultdict

from sqlalchemy import select

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.files import File
from remit_ua.ledger.tables import files


def refused_with_namesakes(tx: Transaction) -> list[tuple[File, list[File]]]:
    """Each refused file, oldest first, with the readable files that have its name or its bytes."""
    chosen = select(files).where(files.c.refusal_en.is_not(None)).order_by(files.c.id)
    refused = [File(*row) for row in tx.sql.execute(chosen)]
    if not refused:
        return []
    known = chosen.order_by(None).subquery()
    alike = files.c.name.in_(select(known.c.name)) | files.c.source.in_(select(known.c.source))
    by_name: defaultdict[str, list[File]] = defaultdict(list)
    by_bytes: defaultdict[str, list[File]] = defaultdict(list)
    for row in tx.sql.execute(select(files).where(files.c.refusal_en.is_(None), files.c.origin == "file", alike)):
        file = File(*row)
        by_name[file.name].append(file)
        by_bytes[file.source].append(file)
    return [(file, by_name[file.name] + by_bytes[file.source]) for file in refused]
