"""Each variant against the baseline, by a paired test."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from statistics import fmean, stdev

from graph.studies.statistics import Run, accepted_share, minimised_by, records_of, rejected_runs
from graph.studies.store import Record, Status

ALPHA = 0.05
DoneRuns = dict[str, dict[int, Record]]
"""One variant's records, by instance and seed."""


class Verdict(StrEnum):
    """What a comparison says of a variant."""

    BETTER = "better"
    WORSE = "worse"
    NOISE = "within noise"
    TOO_FEW = "too few runs to say"
    UNLIKE = "different objectives"


@dataclass(frozen=True)
class Comparison:
    """A variant against the baseline. A negative change is a lower objective, in per cent."""

    variant: str
    baseline: str
    pairs: int = 0
    shorter: int = 0
    longer: int = 0
    change: float | None = None
    low: float | None = None
    high: float | None = None
    p: float | None = None
    verdict: Verdict = Verdict.TOO_FEW
    minimised: str = ""
    accepted_share: float | None = None
    rejected_runs: int = 0
    baseline_minimised: str = ""
    baseline_accepted_share: float | None = None
    baseline_rejected_runs: int = 0


def compare(runs: Sequence[Run], variants: Sequence[str]) -> list[Comparison]:
    """Each variant with the first, on the same instance and seed."""
    done: dict[str, DoneRuns] = {variant: defaultdict(dict) for variant in variants}
    for task, record in runs:
        if record.status is Status.DONE:
            done[task.variant][task.instance][task.seed] = record
    baseline, *others = variants
    alike = [variant for variant in others if _minimise_the_same(done[variant], done[baseline])]
    comparisons = (
        paired_test(variant, baseline, _changes(done[variant], done[baseline]), len(alike))
        if variant in alike
        else Comparison(variant, baseline, verdict=Verdict.UNLIKE)
        for variant in others
    )
    return [_marked(comparison, runs) for comparison in comparisons]


def _minimise_the_same(own: DoneRuns, base: DoneRuns) -> bool:
    return all(minimised_by(own[name].values()) == minimised_by(base[name].values()) for name in own if name in base)


def _changes(own: DoneRuns, base: DoneRuns) -> list[float]:
    """In per cent of the baseline's mean on that instance or, where that is 0, of the variant's."""
    changes = []
    for instance in filter(base.__contains__, own):
        new, old = ({seed: record.objective for seed, record in each[instance].items()} for each in (own, base))
        scale = fmean(old.values()) or fmean(new.values()) or 1
        changes += [100 * (new[seed] - old[seed]) / scale for seed in new if seed in old]
    return changes


def _marked(comparison: Comparison, runs: Sequence[Run]) -> Comparison:
    own, base = records_of(comparison.variant, runs), records_of(comparison.baseline, runs)
    return replace(
        comparison,
        minimised=minimised_by(own),
        accepted_share=accepted_share(own),
        rejected_runs=rejected_runs(own),
        baseline_minimised=minimised_by(base),
        baseline_accepted_share=accepted_share(base),
        baseline_rejected_runs=rejected_runs(base),
    )


def paired_test(variant: str, baseline: str, changes: list[float], comparisons: int) -> Comparison:
    """Student's t. Both p and the interval have Bonferroni's correction, so they always agree."""
    count, shorter, longer = len(changes), sum(each < 0 for each in changes), sum(each > 0 for each in changes)
    if count < 2:
        return Comparison(variant, baseline, count, shorter, longer, changes[0] if changes else None)
    mean = fmean(changes)
    if stdev(changes) > 1e-9:
        from scipy.stats import ttest_1samp  # a second to import, which the first run should not wait for

        test = ttest_1samp(changes, 0)
        chance = float(test.pvalue)
        low, high = map(float, test.confidence_interval(1 - ALPHA / comparisons))
    else:  # t is undefined, and the signs are all the evidence there is
        chance, low, high = 2 * 0.5**count if mean else 1, None, None
    p = min(1.0, chance * comparisons)
    verdict = Verdict.NOISE if p >= ALPHA else Verdict.BETTER if mean < 0 else Verdict.WORSE
    return Comparison(variant, baseline, count, shorter, longer, mean, low, high, p, verdict)
