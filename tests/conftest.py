"""Settings for the whole suite."""

import os

from hypothesis import HealthCheck, settings

from remit_ua.cli.startup import prepare

# As in the command, before Arrow is imported. It spares the tests most of the collector's work too.
prepare(without_pandas=False)

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# The settings of whoever runs the tests must not reach them: one of these could name a real server.
for name in [name for name in os.environ if name.startswith(("REMIT_UA_", "PREFECT_"))]:
    del os.environ[name]
os.environ["PREFECT_PROFILES_PATH"] = os.devnull

pytest_plugins = [
    "tests.support.office",
    "tests.support.jobs",
    "tests.support.service",
    "tests.support.slow",
    "tests.support.hooks",
    "tests.support.disks",
    "tests.support.marks",
    "tests.support.shared_setup",
]
