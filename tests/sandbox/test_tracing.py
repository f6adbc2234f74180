"""A traced program computes what its function does, also after its constants are tuned."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sandbox.literals import literals_of, with_values
from sandbox.messages import SandboxError
from tests.sandbox.programs import FEATURES, INSTRUCTIONS, assert_computes, rule, trace

# Each source, and the values of the literals that may be tuned.
SOURCES = {
    "the manual's": ("np.log(w / p) - np.maximum(d - 2.0 * p, 0) / 3.0 - 4 * s", [2, 3, 4]),
    "a bare feature": ("d", []),
    "guards": ("w / (p + 1e-9) - 1e6 * s + 0.0001 * d + True * p", []),
    "operators": ("-p // 0.7 + d % 1.3 + (+s) + 5 % p + 7 // p + 2**s - abs(d)", [0.7, 1.3, 5, 7, 2]),
    "powers": ("d**2 + d**3.0 + p**-2 + p**1.5 + s**0.5 + d**0 + np.power(d, 20) + pow(d, 5)", [1.5, 0.5]),
    "NumPy on the left": ("np.sqrt(np.pi) * p + (np.float64(2) < w) - np.array(1.5) / p", [2, 1.5]),
    "logic": ("((d < 0) & ~(s == 0.5) | (w != 2) ^ (p >= 1.5)) * 3.0 + np.logical_xor(s, d <= 0)", [1.5, 3]),
    "logic on numbers": ("np.logical_and(s, w) * p + np.logical_or(s, d > 0) + np.logical_not(s)", []),
    "booleans add as or": ("((d > 0) + (s > 0)) * p + ((d > 0) * (s > 0) + 1) + (d > 0).sum()", [1]),
    "select": ("np.select([d < 0, d < 2], [w * 5, w], default=-0.5)", [2, 5, 0.5]),
    "clip": (
        "np.clip(d, -1, 2) + d.clip(min=0.5) + np.clip(d, None, p) + np.clip(d, a_min=0, a_max=3)",
        [1, 2, 0.5, 3],
    ),
    "exponentials": ("np.expm1(d) + np.exp2(d) + np.log2(p) + np.log10(p) + np.log1p(s) + np.logaddexp(d, s)", []),
    "roots": ("np.cbrt(d) + np.square(d) + np.reciprocal(p) + np.hypot(d, s) + np.tanh(d) + np.fabs(d)", []),
    "steps": ("np.sign(d) + np.floor(d) + np.ceil(d) * p + np.heaviside(s, 0.3) + np.round(s) + d.round(1)", [0.3]),
    "NaN": ("np.fmax(np.log(d), s) + np.fmin(p, np.sqrt(d)) + np.isnan(np.log(d)) + np.isinf(p / s)", []),
    "NaN stays": ("np.sign(np.log(d)) + np.heaviside(np.log(p - s), 0)", []),
    "NaN replaced": ("np.nan_to_num(np.log(d) / s, nan=0.5, posinf=9.0) + np.nanmean(np.log(d))", [0.5, 9]),
    "minus infinity": ("np.where(np.isfinite(p / s), d, -np.inf) + np.where(s > 2, float('-inf'), 0)", [2]),
    "safe division": (
        """
        with np.errstate(divide="ignore"):
            ratio = np.divide(w, s, out=np.full_like(w, 7), where=s > 0)
        return ratio + np.finfo(float).eps
        """,
        [7],
    ),
    "conversions": (
        "np.asarray(p, dtype=float) + np.array(d, np.float64).astype(int) + np.atleast_1d(s).astype(bool)"
        " + np.float64(w).ravel() + np.asanyarray(d).reshape(-1).copy()",
        [],
    ),
    "new arrays": ("np.zeros(len(p)) + np.ones(p.shape) * d / p.size + np.full(p.shape[0], 2) * np.ones_like(p)", [2]),
    "aliases": (
        """
        same, other, view, mean = np.asarray(p), np.array(p), c.duration[:], p.mean()
        kept = mean
        same += 2 * s
        mean += 3
        view *= w
        np.maximum(other, 0.7, out=other)
        return c.duration - other + kept * mean
        """,
        [2, 3, 0.7],
    ),
    "masks": (
        """
        score, late = np.zeros_like(p), d < 0.5
        score[late] = 4.0
        score[~late] += 2 * w[~late] / p[~late]
        score[s > 1] -= d[s > 1]
        return score + w[late].sum() + np.max(p[late], initial=0) + len(p[late])
        """,
        [0.5, 4, 2],
    ),
    "reductions": ("(d - d.mean()) / (np.std(d) + 0.1) + p.var(axis=0) + np.ptp(s) + w.min() - np.sum(p)", [0.1]),
    "ddof": ("d / d.std(ddof=1) + np.amax(d, axis=-1, keepdims=True)", []),
    "weighted": ("d - np.average(d, weights=w) + np.dot(p, w) + p @ s + np.linalg.norm(d)", []),
    "counts": ("p * np.any(d < 0) + (s > 0).all() + np.count_nonzero(s) + np.mean(d > 0) + any(s)", []),
    "lists": ("np.maximum.reduce([p, s, d]) + np.mean([p, 2 * w], axis=0) + sum([p, s]) + sum(x for x in (d, w))", [2]),
    "interpolation": ("np.interp(d, [0, 1, 4], [5, 2, 0.5]) + np.isclose(s, 1.5)", [5, 2, 0.5]),
    "Python on reduced values": (
        """
        scale = max(float(p.mean()), 1e-9) + min(abs(d.min()), 2.0, max(s)) + int(w.mean())
        return d / scale + math.exp(-scale) * math.log(len(p) + 1, 3) + math.sqrt(scale) * math.tanh(s.sum())
        """,
        [2, 1, 3],
    ),
    "there is always a candidate": (
        """
        if len(p) == 0 or not p.size or p.shape[0] < 1 or p.shape != s.shape or c is None:
            return np.array([])
        return 2 * p if len(p) > 0 and isinstance(p, np.ndarray) else p
        """,
        [2],
    ),
    "a module": (
        """
        from __future__ import annotations
        import numpy as xp
        from math import log
        from numpy import asarray, exp
        ALPHA, K = 0.3, (1.5, 2.5)
        WEIGHTS = {"setup": -0.5, "due": xp.log(2.0) + log(6)}
        TABLE = xp.array([7.0, 8.0])
        RNG = xp.random.default_rng(5)
        def scaled(x: xp.ndarray, floor: float = 0.2, by=None) -> xp.ndarray:
            return asarray(x, dtype=float) / (x.max() + floor) * by
        def rule(c):
            total = sum(weight * getattr(c, name) for name, weight in WEIGHTS.items()) + getattr(c, "none", 0)
            return (1 - ALPHA) * exp(-scaled(c.duration, by=4) / K[0]) + K[-1] * total + TABLE[1] * c.weight
        """,
        [0.3, 1.5, 2.5, 0.5, 2, 6, 8, 0.2, 1, 4],
    ),
    "leaks": (
        """
        times, switch, power, angle = 3, 0.7, 2, 0.4
        for index in range(times):
            p = p + times * 1.1 + [0.0, 0.0, 0.0][index]
        if switch > 0.5:
            p = p * switch
        return p + d**power * power + math.sin(angle) * np.cos(0.6) * angle + {4: 5.0}[4] * np.linspace(0, 9, 8)[1]
        """,
        [1.1, 5],
    ),
    "a table that NumPy computes on": ("np.exp(np.array([0.1, 0.2]))[1] * p + 3 * s", [3]),
    "ints that must stay ints": ("n = (d > 0).astype(int)\nn += 2\nreturn n * 1.5", [1.5]),
    "an int array cuts off": ("n = np.where(d > 0, 3, 0)\nn[s > 0] = 1.5\nreturn n * 2.5", [1.5, 2.5]),
    "a look at a literal's type": ("return p * 2.0 if type(1.5) is float else d * 3.0", []),
}


def tunable(source, traced):
    return [literals_of(source)[number].value for number in sorted(number for _, number in traced.literals)]


def assert_tunes(worker, source, traced, factors):
    values = {number: traced.constants[index] * next(factors) for index, number in traced.literals}
    again = trace(worker, with_values(source, values))
    assert_computes(worker, traced, values)
    assert_computes(worker, again)


@pytest.mark.parametrize(("body", "expected"), SOURCES.values(), ids=SOURCES)
def test_a_program_computes_what_its_source_does_before_and_after_tuning(worker, body, expected):
    source = rule(body)
    traced = trace(worker, source)
    assert_computes(worker, traced)
    assert tunable(source, traced) == expected
    assert_tunes(worker, source, traced, (1.137 + 0.071 * index for index in range(200)))


def grown(smaller):
    forms = [
        *("({} + {})", "({} - {})", "({} * {})", "({} / (abs({}) + 0.5))", "np.maximum({}, {})", "np.fmin({}, {})"),
        *("(-{})", "({}) ** 2", "np.abs({}) ** 0.7", "np.tanh({})", "np.log1p(abs({}))", "np.clip({}, -2, 3)"),
        *("np.where(d < {}, {}, {})", "((p > {}) | (w == 2)).astype(float)", "np.mean({} + s)", "({} * p).max()"),
        *("np.std({} * w)", "max(np.min({} + d), 0.2)", "np.sum(({} + p)[s > 1])"),
    ]
    return st.builds(str.format, st.sampled_from(forms), smaller, smaller, smaller)


@settings(max_examples=150)
@given(
    st.recursive(st.sampled_from(["p", "s", "d", "w", "0", "1", "3", "0.25", "K", "len(p)"]), grown, max_leaves=20),
    st.lists(st.floats(0.3, 3), min_size=1, max_size=5),
)
def test_any_expression_is_traced_and_tuned_faithfully(worker, expression, factors):
    source = "K = 1.75\n" + rule(f"p + {expression}")
    traced = trace(worker, source)
    assert_computes(worker, traced)
    assert_tunes(worker, source, traced, iter(factors * 200))


@pytest.mark.parametrize(
    ("body", "steps"),
    [
        ("unused = np.exp(d)\nreturn (p + s) * (s + p)", ["add", "multiply"]),
        ("d**4", ["multiply", "multiply"]),
        ("np.zeros_like(p) + -p + np.exp(1e-9) * d", ["multiply", "subtract"]),
    ],
)
def test_no_step_is_wasted(worker, body, steps):
    assert [INSTRUCTIONS[step[0]] for step in trace(worker, rule(body)).steps] == steps


SHARED = """
BOTH, COUNTED = 2.0, 3
SCALE = 5
def rule(c):
    return BOTH * c.due + COUNTED * c.setup + SCALE * c.weight + 6 * c.duration
def other(c):
    return BOTH * c.wait * len(range(COUNTED))
def genes(x):
    return x[:SCALE]
"""


@pytest.mark.parametrize(("beside", "expected"), [(None, [6]), ({"other": ["wait"]}, [2, 6])])
def test_a_literal_is_not_tuned_if_another_function_needs_it_as_it_is(worker, beside, expected):
    worker.load(SHARED, ["rule", "other", "genes"])
    assert tunable(SHARED, worker.trace("rule", FEATURES, INSTRUCTIONS, 400, 200, beside)) == expected


def test_a_rule_that_fits_only_without_tuning_is_kept(worker):
    worker.load(rule("(1.5 + 2.5 * 2.0) * p"), ["rule"])
    traced = worker.trace("rule", FEATURES, INSTRUCTIONS, 1, 1)
    assert (traced.constants, traced.literals) == ((6.5,), ())


REFUSED = {
    "if d.min() < 0:\n    return p\nreturn d": "use np.where, not if",
    "(d > 0) and (s > 0)": "use np.where, not if",
    "0 < d < 1": "(a < x) & (x < b)",
    "p if len(p) > 1 else d": "use np.where, not if",
    "try: return p if d > 0 else s\nexcept Exception: return p": "use np.where, not if",
    "d > 0 & s": "in brackets",
    "(d > 0) - (s > 0)": "astype(float)",
    "np.argsort(d)": "scale them",
    "d.argsort()": "scale them",
    "sorted(d)": "scale them",
    "d - np.median(d)": "x.mean()",
    "d.argmax()": "x == x.max()",
    "d - d[0]": "by position",
    "d[np.where(s > 0)]": "by position",
    "d[:, None]": "by position",
    "np.array([x for x in d])": "whole arrays",
    "[d[i] for i in range(len(d))]": "whole arrays",
    "[x.due for x in c]": "candidates.duration",
    "d + np.random.rand(len(d))": "break ties",
    "d + np.random.default_rng(0).normal()": "break ties",
    "d + np.arange(len(d))": "break ties",
    "np.stack([d, p]).sum(axis=0)": "write out each term",
    "d * np.array([1.0, 2.0])": "write out each term",
    "np.arctan(d)": "np.tanh",
    "max(d, 0)": "np.maximum",
    "math.exp(d)": "np.exp",
    "d[s > 0] + p[s > 1]": "different masks",
    "np.divide(p, s, where=s > 0)": "out=np.zeros_like",
    "c.set_up": "the nearest is `setup`",
    "np.ones(len(p))": "return an array such as",
    "np.zeros_like(p) + d.mean()": "return an array such as",
    "d[s > 0]": "return an array such as",
    "1.0": "return an array such as",
}


@pytest.mark.parametrize(("body", "advice"), REFUSED.items())
def test_a_refusal_names_the_line_and_a_way_out(worker, body, advice):
    with pytest.raises(SandboxError) as refusal:
        trace(worker, rule(body))
    assert refusal.value.reason == "untraceable"
    assert refusal.value.detail.startswith("line 3: ")
    assert advice in refusal.value.detail
    assert_computes(worker, trace(worker, rule("-p")))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("for _ in range(2000):\n    p = np.tanh(p)\nreturn p", "2000 steps, and a rule may have 400"),
        ("for k in range(201):\n    p = p + (k + 0.5)\nreturn p", "201 numbers, and a rule may have 200"),
    ],
)
def test_a_long_rule_is_refused(worker, body, message):
    with pytest.raises(SandboxError, match=message):
        trace(worker, rule(body))


def test_an_ordinary_error_keeps_its_name_and_its_line_in_a_helper(worker):
    with pytest.raises(SandboxError, match="line 2: NameError") as error:
        trace(worker, "def helper(x):\n    return x * missing\ndef rule(c):\n    return helper(c.due)")
    assert error.value.reason == "exception"
