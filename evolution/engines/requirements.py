"""What the engines can handle. A new constraint is in none of these lists, so it is refused until an engine has it."""

# Heads and tails on the disjunctive graph account for these.
LONGEST_PATHS = frozenset(
    {
        "releases",
        "due_dates",
        "weights",
        "setups",
        "lags",
        "graphs",
        "assemblies",
        "factories",
        "now",
        "objective_weights",
    }
)
# These take timing every operation and pricing the whole schedule, as the decoder and the annealing walk do.
FULL_TIMING = LONGEST_PATHS | {
    *("downtime", "begun_work", "lots", "pinned_starts", "resources"),
    *("job_penalties", "max_tardiness", "setup_time", "changes"),
}
