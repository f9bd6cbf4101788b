"""The first step of `run` alone, which uses the key index: `python -m benchmarks.take WORKSPACE FILE`."""

import sys
from pathlib import Path

from remit_ua.cli.startup import prepare


def main() -> None:
    """Take the file, and say how many of its records are ready to be sent."""
    prepare(without_pandas=True)
    from remit_ua.pipeline import stored_results
    from remit_ua.pipeline.ingest import Submission, take_file
    from remit_ua.workspace.workspace import Workspace

    root, path = map(Path, sys.argv[1:])
    with Workspace(root) as workspace:
        file = take_file(workspace, path, workspace.read_options(None, None), Submission("bench"))
        counts = stored_results.result_of(workspace.ledger, [file]).counts()
    print(counts)
    sys.exit(0 if counts["valid"] * 2 > counts["records"] else 2)


if __name__ == "__main__":
    main()
