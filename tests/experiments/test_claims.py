import math

import numpy as np
import pytest
from scipy import stats

from covert.experiments import Rule, Settings, figure_data, judge_claims, run_all
from covert.experiments.claims import CLAIMS
from covert.experiments.claims.evidence import Curve, alternatives
from covert.experiments.claims.rules import FAILS, HOLDS, UNDECIDED
from covert.experiments.estimates import Tally

SMALL = {"draws": 10, "plan_draws": 10, "powers": [0.1, 0.5, 1], "blocklengths": [10, 20, 40]}
SMALL |= {"rates": [1e6, 3e6], "warden_counts": [1, 2], "plan_warden_counts": [2, 3]}


def mean_of(values):
    tally = Tally(["x"])
    tally.add(range(len(values)), np.array(values, dtype=float)[:, None])
    return tally.mean("x")


def near(value, spread=1e-12, draws=100):
    return mean_of(value + spread * np.resize([1, -1], draws))


@pytest.mark.parametrize("rule", sorted({claim.rule for claim in CLAIMS}, key=str), ids=str)
def test_every_rule_can_return_every_verdict(rule):
    edges = [
        (edge, inward) for edge, inward in ((rule.above, 1), (rule.below, -1)) if abs(edge) < 9
    ]
    assert edges
    for edge, inward in edges:
        inside, outside = near(edge + inward * 1e-10), near(edge - inward * 1e-10)
        noisy = near(inside.value, spread=1)
        assert rule.judge({"a": inside})[:2] == (HOLDS, "a")
        assert rule.judge({"a": inside, "b": noisy})[:2] == (UNDECIDED, "b")
        assert rule.judge({"a": inside, "b": noisy, "c": outside})[:2] == (FAILS, "c")


def test_nothing_is_decided_without_evidence():
    for effects in ({}, {"few": near(1, draws=4)}, {"no route": mean_of([math.nan] * 50)}):
        assert Rule(above=0).judge(effects).verdict == UNDECIDED


def test_an_unproved_remainder_counts_against_either_verdict():
    def verdict(least, most):
        return Rule(below=0.05).judge({"loss": (near(least), near(most))}).verdict

    assert [verdict(0.01, 0.04), verdict(0.01, 0.06), verdict(0.06, 0.07)] == [
        HOLDS,
        UNDECIDED,
        FAILS,
    ]


def test_intervals_are_students_and_widen_with_the_comparisons():
    values = np.random.default_rng(1).normal(size=30)
    judged = Rule(above=0).judge(dict.fromkeys("abcde", mean_of(values)))
    assert judged[3:] == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval(0.99))


def test_a_curve_allows_for_unequal_steps():
    curve = Curve("line", "W", {1: near(9), 2: near(8), 6: near(6)})
    assert [fall.value for fall in curve.falls().values()] == pytest.approx([1, 2])
    assert [gap.value for gap in curve.flattens().values()] == pytest.approx([0.5])


def test_run_all_computes_everything_once(computed):
    places = [[0, 0], [40, 0], [0, 40], [40, 40], [80, 40], [80, 80]]
    settings = Settings.create(**SMALL, positions=places, side=80, frequency=[6e8, 9e8])
    verdicts = judge_claims(settings).judgements
    assert len(computed) == len(set(computed))
    run_all(settings)
    computed.clear()
    for alternative in alternatives(settings.scenario):
        assert judge_claims(settings, alternative).judgements["falls"] != verdicts["falls"]
    rows = {number: figure_data(number, settings).rows() for number in range(2, 9)}
    assert not computed

    # Each claim found something to measure, and one effect equals its figure's own numbers.
    assert all(math.isfinite(judgement.effect) for judgement in verdicts.values())
    one, two = (
        np.mean(
            [row["dep"] for row in rows[2] if (row["method"], row["route"]) == ("exact", route)]
        )
        for route in (1, 2)
    )
    assert verdicts["fewer_hops"].effect == pytest.approx(one - two)
    # These follow from theorems in every draw, so a wrong sign would show.
    for name in ("falls", "more_wardens", "product_below", "collusion", "planned_collusion"):
        assert verdicts[name].effect > 0
    assert verdicts["near_optimal"].effect >= 0
    assert verdicts["one_warden"].verdict == HOLDS


def test_axes_of_one_point_leave_trends_undecided():
    values = {name: v[-1:] if isinstance(v, list) else v for name, v in SMALL.items()}
    verdicts = judge_claims(Settings.create(**values, frequency=6e8))
    for name in ("falls", "hops_fall", "diversity", "first_modality", "faster_with_wardens"):
        assert verdicts.judgements[name][:2] == (UNDECIDED, "nothing to compare")
    assert len(verdicts.table().rows) == len(CLAIMS)


def test_the_numbers_that_the_chapter_quotes():
    quoted = {1: "falls", 8: "more_wardens", 10: "mere_shift", 11: "collusion", 14: "together"}
    assert {number: CLAIMS[number - 1].name for number in quoted} == quoted
