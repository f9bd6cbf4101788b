"""`python -m remit_ua`."""

from remit_ua.cli.main import main

main()
