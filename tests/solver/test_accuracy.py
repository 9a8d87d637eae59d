"""A slice of the accuracy run, with models of every family."""

import pytest

from benchmarks.accuracy import PROMISES, errors


@pytest.mark.parametrize("seed", range(200))
def test_results_keep_the_promised_accuracy(seed):
    found = errors(seed)
    assert found
    assert [(kind, error) for kind, error in found if not error <= PROMISES[kind][0]] == []
