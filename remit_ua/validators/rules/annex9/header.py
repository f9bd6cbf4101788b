"""The document's header: its sender."""

from remit_ua.validators.rules.operators import headers

headers.parties(9, sender="f1")
