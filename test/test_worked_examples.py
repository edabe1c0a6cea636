"""Every kind of worked example has a test, and the kind that belongs to no one part is here."""

import ast
from pathlib import Path

import pytest

from support.examples import all_examples, chain_of, of_kind


def kinds_that_parametrize_a_test():
    for path in Path(__file__).parent.rglob("test_*.py"):
        for test in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(test, ast.FunctionDef) and test.name.startswith("test_"):
                for call in (node for each in test.decorator_list for node in ast.walk(each)):
                    if isinstance(call, ast.Call) and ast.unparse(call.func) == "of_kind":
                        yield ast.literal_eval(call.args[0])


def test_every_kind_of_worked_example_has_a_test():
    assert set(kinds_that_parametrize_a_test()) == {entry["kind"] for entry in all_examples()}


@pytest.mark.parametrize("entry", of_kind("prr_y_range"))
def test_heights_that_the_prr_reaches_with_a_given_heading(entry):
    chain, heading = chain_of(entry), entry["input"]["alpha"]
    low, high = entry["expected"]["y_range"]
    heights = [low - 1e-4, low, (low + high) / 2, high, high + 1e-4]
    assert [len(chain.ik([0.25, y, heading]).q) for y in heights] == [0, 1, 2, 1, 0]
