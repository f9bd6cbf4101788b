"""A worker's machine may vanish with locks in hand."""


def test_postgresql_looks_for_a_lost_client_within_a_minute(office, new_database):
    office.set(ledger__url=new_database())
    with office.workspace.ledger.reading() as tx:
        idle, interval, count = (
            int(tx.sql.exec_driver_sql(f"SHOW tcp_keepalives_{name}").scalar_one())
            for name in ("idle", "interval", "count")
        )
    assert 0 < idle + interval * count <= 60
