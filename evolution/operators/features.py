"""What an operator sees. This one table feeds the prompts, the GP terminals and the docs."""

from collections.abc import Collection
from typing import Literal, NamedTuple

from evolution.rules.features import CANDIDATES, MACHINES

FeatureSet = Literal["paper", "extended"]


class Feature(NamedTuple):
    """One attribute of an argument, such as `jobs.span`."""

    owner: str  # the argument
    name: str
    meaning: str
    set: FeatureSet | Literal["rules"] = "extended"  # a rule sees all of its features in either set
    is_index: bool = False
    trait: str | None = None  # it is mentioned only for a shop that has this, though it is always there


FEATURES = (
    Feature("jobs", "span", "time from the job's first start to its last end", "paper"),
    Feature("jobs", "min_span", "sum of the shortest durations of its operations", "paper"),
    Feature("jobs", "size", "number of its operations (integers)", "paper"),
    Feature("jobs", "end", "when the job ends; the largest is the makespan"),
    Feature("jobs", "slack", "least slack of its operations; 0 if a critical path runs through it"),
    Feature("jobs", "release", "the job may not start earlier", trait="releases"),
    Feature("jobs", "due", "its due date; the makespan if it has none", trait="due_dates"),
    Feature("jobs", "tardiness", "how long after its due date it ends; 0 if it is on time", trait="due_dates"),
    Feature("jobs", "weight", "how much it counts", trait="weights"),
    Feature("operations", "start", "start time", "paper"),
    Feature("operations", "earliest_start", "when its job lets it start", "paper"),
    Feature("operations", "duration", "processing time on its present machine", "paper"),
    Feature("operations", "flexibility", "number of machines that can run it", "paper"),
    Feature("operations", "job", "index into the job arrays (integers)", "paper", is_index=True),
    Feature("operations", "slack", "how long it could wait without raising the objective; 0 if critical"),
    Feature("operations", "min_duration", "its shortest processing time on any machine"),
    Feature("operations", "machine_load", "total processing time on its present machine"),
    Feature("operations", "machine", "index of its present machine (integers)", is_index=True),
    Feature("operations", "setup", "the setup that its machine needs before it", trait="setups"),
    Feature("operations", "pause", "how long it stands still while its machine is unavailable", trait="downtime"),
    Feature("options", "duration", "processing time of the operation on this machine", "paper"),
    Feature("options", "min_duration", "the operation's shortest processing time on any machine", "paper"),
    Feature("options", "flexibility", "number of machines that can run the operation", "paper"),
    Feature("options", "machine_load", "total processing time now on this machine", "paper"),
    Feature("options", "utilisation", "this machine's load over the largest load, from 0 to 1"),
    Feature("options", "demand", "this machine's load if all operations used their fastest, over the largest such"),
    Feature("options", "chosen", "1 if the operation is on this machine now, else 0"),
    Feature("options", "setup_load", "total setup time now on this machine", trait="setups"),
    Feature("options", "operation", "index of the operation (integers)", is_index=True),
    Feature("options", "machine", "index of this machine (integers)", is_index=True),
    *(Feature("candidates", name, meaning, "rules", trait=trait) for name, (meaning, trait) in CANDIDATES.items()),
    *(Feature("machines", name, meaning, "rules", trait=trait) for name, (meaning, trait) in MACHINES.items()),
)
OWNERS = tuple(dict.fromkeys(feature.owner for feature in FEATURES))


def features_of(owner: str, feature_set: FeatureSet, traits: Collection[str] = ()) -> list[Feature]:
    return [
        each
        for each in FEATURES
        if each.owner == owner and each.set in ("paper", "rules", feature_set) and each.trait in (None, *traits)
    ]
