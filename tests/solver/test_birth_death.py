from fractions import Fraction
from math import exp, sqrt

import mpmath
import pytest
from closeness import close

import queuecalc


@pytest.mark.parametrize(
    "rates",
    [
        "--lambdas 2,2,1 --mus 3,6,6",
        "--lambdas '2 2 1' --mus '3;6;6'",
        "--lambdas 2,2,1,0 --mus 0,3,6,6",
        "--lambdas 2,2,1,0 --mus 3,6,6",
        "--lambdas 2,2,1 --mus 0,3,6,6",
        "--lambdas 2,2,1 --mus '3*min(n,2)'",
        "--lambdas 'min(2, 3-n)' --mus 3,6,6,...",
        "--lambdas @column.txt --mus @row.csv",
        "--lambdas 2/h,2/h,1/h --mus 1/20min,6/h,6/h",
    ],
)
def test_ways_to_write_one_chain(cli, save, rates):
    save("column.txt", "births\n2\n2\n1\n")
    save("row.csv", "deaths,3,6,6\n")
    assert cli.get(f"bd {rates} --exact", "L") == "33/52"


def test_lone_numbers(cli):
    assert cli.get("bd --lambdas 2 --mus 3 --exact", "L") == "2/5"
    assert cli.get("bd --lambdas 2 --mus 3 --capacity 4 --exact", "L") == "262/211"


def test_endless_lists_make_the_named_queue():
    listed = queuecalc.bd(lambdas=[2, ...], mus=[3, 6, 6, ...], servers=2, exact=True).measures
    assert listed.items() <= queuecalc.mmm(lam=2, mu=3, servers=2, exact=True).measures.items()


@pytest.mark.parametrize(
    ("rates", "words"),
    [
        ("--lambdas 2,... --mus 3,6,...", ["--mus", "3,6,6,..."]),
        ("--lambdas 1,2,3 --mus 4,5", ["3 rates", "has 2"]),
        ("--lambdas 1,,3 --mus 1", ["empty"]),
        ("--lambdas 1,2 --mus 1,2 --capacity 5", ["--capacity 5", "state 2"]),
        ("--lambdas 5.5-n --mus 1", ["negative", "n = 6"]),
        ("--lambdas 1/n --mus 1", ["n = 0"]),
        ("--lambdas @missing.txt --mus 1", ["missing.txt"]),
        ("--lambdas 2,1 --mus 3,3 --get Lq", ["--servers"]),
    ],
)
def test_bad_rates(cli, rates, words):
    message = cli.refusal(f"bd {rates}")
    assert all(word in message for word in words), message


def test_two_peaks_across_a_valley_deeper_than_a_float():
    model = queuecalc.bd(lambdas=["1e-10"] * 50 + ["1e10"] * 50, mus=1)
    assert [model.get("L"), model.get("pi(0)")] == close([50, (1 - 1e-10) / 2])


def test_zero_rates_cut_the_chain(cli):
    assert cli.get("bd --lambdas 1,1,1 --mus 0,0,0", "L") == "3"
    assert "absorbing" in cli.ok("bd --lambdas n --mus 2*n --start 4").out
    assert "never leaves" in cli.ok("bd --lambdas 2*n --mus n --get L").err
    ruin = "bd --lambdas 0,1,1,1 --mus 1,1,1,0 --exact"
    assert "--start" in cli.refusal(ruin, status=3)
    assert cli.get(f"{ruin} --start 1", "pi(4)") == "1/4"


def test_linear_growth_with_immigration():
    model = queuecalc.bd(lambdas="2*n+1", mus="3*n")
    assert [model.get(name) for name in ("L", "var_N", "p_empty")] == close([1, 3, sqrt(1 / 3)])


def test_balking():
    assert queuecalc.bd(lambdas="2/(n+1)", mus=1).get("pi(0)") == close(exp(-2))
    assert queuecalc.bd(lambdas="20*(1-n/4)", mus=20, exact=True).get("pi(4)") == Fraction(3, 103)
    total = mpmath.fsum(2**n * mpmath.exp(-mpmath.mpf(n * (n - 1)) / 6) for n in range(99))
    assert queuecalc.bd(lambdas="2*exp(-n/3)", mus=1).get("pi(0)") == close(1 / total)


@pytest.mark.parametrize(
    ("births", "deaths", "verdict"),
    [
        ("1+n^2/1000", "n", "transient"),  # the weights first fall below 1e-390
        ("max(1, n-10^6)", "2", "transient"),
        ("n+2", "n", "transient"),
        ("2,...", "0,...", "transient"),
        ("3*n+1", "3*n", "null recurrent"),
        ("n+1", "n+1", "null recurrent"),
        ("n+1", "n+3", "positive recurrent, but"),
        ("sqrt(n+1)", "sqrt(n)", "cannot be decided"),
    ],
)
def test_fate_is_decided_at_infinity(cli, births, deaths, verdict):
    message = cli.refusal("bd --lambdas", births, "--mus", deaths, status=3)
    assert verdict in message
    assert "--capacity" in message
