import decimal
import typing
from fractions import Fraction

import numpy as np
import pytest

import queuecalc
from queuecalc.models.catalog import KINDS


def test_values_are_floats_or_fractions(capsys):
    model = queuecalc.mm1n(lam=2, mu=3, capacity=4)
    assert (model.get("P(N>2)"), model.measures["L"], model.unit) == (40 / 211, 262 / 211, None)
    assert queuecalc.mm1(lam=0.1, mu="3/10", exact=True).get("L") == Fraction(1, 2)
    assert queuecalc.mm1(lam=1, mu=10).get("P(N>=400)") == decimal.Decimal("1e-400")
    assert capsys.readouterr() == ("", "")


def test_chains_from_python_objects(tmp_path):
    (tmp_path / "g.csv").write_text("-1,1\n3,-3\n")
    for model in (
        queuecalc.ctmc(rates={(0, 1): 1, (1, 0): 3}),
        queuecalc.ctmc(generator=[[-1, 1], [3, -3]]),
        queuecalc.ctmc(generator=np.array([[-0.1, 0.1], [0.3, -0.3]])),
        queuecalc.ctmc(tmp_path / "g.csv"),
        queuecalc.bd(lambdas=np.array([1.0]), mus=(3,)),
    ):
        assert model.get("pi(0)") == 0.75


def test_errors_are_typed():
    with pytest.raises(queuecalc.UnstableError, match="transient"):
        queuecalc.mm1(lam=4, mu=3).get("L")
    with pytest.raises(queuecalc.InputError, match="nan"):
        queuecalc.mm1(lam=float("nan"), mu=3)
    with pytest.raises(queuecalc.InputError, match="servers"):
        queuecalc.mm1(lam=1, mu=3, servers=2)
    with pytest.raises(queuecalc.NoAnswerError, match="extreme"):
        dict(queuecalc.mm1(lam=1000, mu=1, patience=1e300).measures)
    with pytest.raises(queuecalc.LimitError):
        queuecalc.mm1n(lam=1, mu=3, capacity=10**13)


def test_the_callers_decimal_context_neither_matters_nor_changes():
    with decimal.localcontext(prec=3) as context:
        assert queuecalc.mm1n(lam=2, mu=3, capacity=4).get("L") == 262 / 211
        assert (decimal.getcontext().prec, any(context.flags.values())) == (3, False)


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_each_function_is_typed_with_the_options_of_its_command(kind):
    (options,) = typing.get_args(getattr(queuecalc, kind.name).__annotations__["options"])
    wanted = {"lam" if name == "lambda" else name for name in kind.options} - {"file"}
    assert options.__annotations__.keys() == wanted | {"exact"}
