"""What a rule sees: the features of the candidates for a machine, and of the machines for an operation.

Each table gives a feature's meaning, and the trait without which it is not worth mentioning. Times are in units of the
shop's mean operation time, so that a rule carries over to another shop.
"""

CANDIDATES = {
    "duration": ("its time on this machine", None),
    "min_duration": ("its time on its fastest machine", None),
    "setup": ("the setup that it needs here", "setups"),
    "idle": ("how long the machine would wait for it, besides any setup", None),
    "time_to_due": ("from now until its job is due; negative once that has passed", "due_dates"),
    "weight": ("of its job", "weights"),
    "work_left": ("the shortest times of its job's unplaced operations, itself included", None),
    "operations_left": ("how many those are", None),
    "queue": ("how many candidates there are", None),
    "same_family": ("how many of them share its family, itself included", "setups"),
    "family_weight": ("the sum of their jobs' weights", "setups"),
    "set_up_elsewhere": ("1 if it also waits at a machine that is set up for its family, else 0", "setups"),
    "path_left": ("the longest chain of work and lags from its start to its job's end", None),
    "waited": ("how long it has been ready", None),
    "next_queue": ("the least work that its successor would find waiting at a machine", None),
    "detour": ("how far this machine's priority for it was below the best, from 0 to 1", None),
    "flexibility": ("how many machines can run it", None),
    "load": ("this machine's expected unplaced work over the mean of all machines", None),
    "price": ("what this machine's time is worth: about 1 on average, and more at a bottleneck", None),
    "surcharge": ("its price × duration here, less the least that it would cost on any machine", None),
    "cost_left": ("as work_left, but each operation counts by its least price × duration", None),
    "pause": ("how long it would stand still while the machine is unavailable", "downtime"),
    "resource_wait": ("how much longer than its machine its people and tools are busy", "resources"),
    "resource_price": (
        "what their time is worth, on the scale of price; surcharge and cost_left count it",
        "resources",
    ),
}
MACHINES = {
    "duration": ("the operation's time on this machine", None),
    "min_duration": ("its time on its fastest machine", None),
    "setup": ("the setup that it would need after what this machine does now", "setups"),
    "wait": ("how long after it is ready the machine is free for it, were there no queue", None),
    "backlog": ("the work in this machine's queue; what waits in several is split between them", None),
    "work_ahead": ("the part of that whose jobs have more weight for each unit of work left", None),
    "queue": ("how many operations wait there", None),
    "same_family": ("how many of them share its family", "setups"),
    "load": ("this machine's expected unplaced work over the mean of all machines", None),
    "time_to_due": ("from when it is ready until its job is due", "due_dates"),
    "weight": ("of its job", "weights"),
    "work_left": ("the shortest times of its job's unplaced operations, itself included", None),
    "price": ("what this machine's time is worth: about 1 on average, and more at a bottleneck", None),
    "cost_left": ("as work_left, but each operation counts by its least price × duration", None),
    "resource_wait": ("how much longer than this machine the people and tools of this choice are busy", "resources"),
    "resource_price": ("what their time is worth, on the scale of price", "resources"),
}
