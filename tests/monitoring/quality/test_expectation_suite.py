"""The exported suites, loaded into Great Expectations as a client would."""

import json
from functools import cache

import pandas as pd
import pytest

from remit_ua.exports.columns import headers_of
from remit_ua.mappers.tables.headers import keys_of
from remit_ua.monitoring.quality.expectation_suite import suite_of
from remit_ua.monitoring.quality.gx_context import great_expectations
from remit_ua.schemas.annexes import ANNEXES, layout
from tests.support.deals import EXAMPLES, example, trade
from tests.support.needs import SAMPLES
from tests.support.office import remit_ua


@cache
def exported(annex, style):
    return json.dumps(suite_of(layout(annex), style, "en"))


def failures(suite_json, frame):
    """The row and the column of every failure."""
    gx, context = great_expectations()
    suite = gx.ExpectationSuite(**json.loads(suite_json))
    table = context.data_sources.add_pandas("home").add_dataframe_asset("table")
    frame = frame.reindex(columns=suite.meta["columns"])
    batch = table.add_batch_definition_whole_dataframe("all").get_batch({"dataframe": frame})
    results = batch.validate(suite, result_format="COMPLETE").results
    return {(row, r.expectation_config.kwargs["column"]) for r in results for row in r.result["unexpected_index_list"]}


@pytest.mark.parametrize("annex", ANNEXES)
def test_samples_and_examples_pass(annex):
    frames = [pd.DataFrame([row for rows in EXAMPLES[annex].values() for row in rows]).replace("", None)]
    for path in SAMPLES.glob(f"annex{annex}-*.csv"):
        frame = pd.read_csv(path, dtype=str, keep_default_na=False, na_values=[""])
        frames.append(frame.rename(columns=lambda header: (*keys_of(header, annex), header)[0]))
    table = pd.concat(frames, ignore_index=True).rename(columns=headers_of(layout(annex), "name"))
    assert len(frames) > 1
    found = failures(exported(annex, "name"), table)
    # The bilateral sample has this wrong code on purpose. Its other faults take more than one cell to see.
    assert [table[column][row] for row, column in found] == (["BLL"] if annex == 1 else [])


def test_each_wrong_cell_fails_alone():
    wrong = [
        ("f52", trade(f52="BLL")),
        ("f22", trade(f22="x" * 1000)),
        ("f31", trade("T 1")),
        ("f24", trade(f24=None)),
        ("f13", example(1, "order", "f13")),
        ("f16", example(1, "order", f16="ACT|XXX")),
        ("f1", trade(f1="Alpha Trading")),
        ("f35", trade(f35="cheap")),
        ("f49", trade(f49="March")),
        ("kind", trade(kind="swap")),
    ]
    sound = [trade(f52="bl", f35="5 200,5", f49="01.03.2026"), trade(kind=None, f2=None, f51=None)]
    frame = pd.DataFrame([row for _, row in wrong] + sound)
    assert failures(exported(1, "number"), frame) == {(row, key) for row, (key, _) in enumerate(wrong)}


def test_the_command_heads_the_columns_in_ukrainian():
    done = remit_ua("suite", "--annex", 1, "--headers", "uk")
    frame = pd.DataFrame([trade(), trade(f52="BLL")]).rename(columns=headers_of(layout(1), "uk"))
    assert (done.stderr, failures(done.stdout, frame)) == ("", {(1, "Тип навантаження")})
