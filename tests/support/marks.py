"""A pytest plugin that prints the rule of each `covers` mark on a collected test."""

PREFIX = "covers: "


def pytest_collection_finish(session):
    for item in session.items:
        if not any(item.iter_markers("skip")) and not any(item.iter_markers("xfail")):
            for rule in (rule for mark in item.iter_markers("covers") for rule in mark.args):
                print(PREFIX + rule)
