"""A pytest plugin that makes once what a program makes once, though here each test is a new program.

Each of these gives the same for the same arguments. Together they took a quarter of the quick tests' time.
"""

import os
from functools import cache, lru_cache

import pytest
import typer.main
from cryptography.hazmat.primitives.serialization import pkcs12
from sqlalchemy import Engine, event

from remit_ua.outbox.dialects import dialect, xsd
from remit_ua.schemas.annexes import layout


class CompiledStatements(dict):
    """SQLAlchemy keeps compiled statements for one engine, whose dialect begins each key. These serve all engines."""

    def get(self, key, default=None):
        return super().get(self._for_any_engine(key), default)

    def __setitem__(self, key, compiled):
        super().__setitem__(self._for_any_engine(key), compiled)

    @staticmethod
    def _for_any_engine(key):
        return key[0].name, *key[1:]


@pytest.fixture(scope="session", autouse=True)
def made_once():
    statements = CompiledStatements()
    schema_of_annex = cache(lambda annex: xsd.schema_text(layout(annex)))

    @event.listens_for(Engine, "engine_connect")
    def share_statements(connection):
        if connection.dialect.name == "sqlite":
            connection.execution_options(compiled_cache=statements)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(typer.main, "get_command", cache(typer.main.get_command))
        patch.setattr(pkcs12, "load_key_and_certificates", lru_cache(8)(pkcs12.load_key_and_certificates))
        patch.setattr(dialect, "schema_text", lambda annex_layout: schema_of_annex(annex_layout.annex))
        yield


@pytest.fixture(autouse=True)
def no_wait_for_the_disk(request):
    """Only a loss of power would show the difference. Slow tests do wait."""
    with pytest.MonkeyPatch.context() as patch:
        if not request.node.get_closest_marker("slow"):
            patch.setattr(os, "fsync", lambda descriptor: None)
        yield
