"""Where changes have a price, an operation may wait for its start in the earlier plan, though it could start sooner."""

from evolution.kernels.calendar import after_working
from evolution.kernels.compiled import Array, inlined, unsigned
from evolution.kernels.cost_function import job_cost
from evolution.kernels.earlier_plan import END, OPTION, START
from evolution.kernels.extras import Extras, arcs_of
from evolution.kernels.reservations import misses_pin
from evolution.kernels.scratch import Scratch
from evolution.kernels.shop import Shop
from evolution.kernels.sorting import sort_by_key
from evolution.kernels.timing import setup_time


@inlined
def wait_where_it_pays(
    scratch: Scratch, shop: Shop, extras: Extras, sequence: Array, choice: Array, start: Array
) -> None:
    """From the last operation back, let each wait if that moves no other and costs less than one change."""
    planned, objective, following, none = extras.planned, extras.objective, scratch.last_operation, len(sequence)
    following[:] = none
    makespan = objective.least_makespan
    for end in scratch.job_time:
        makespan = max(makespan, end)
    for position in range(none - 1, -1, -1):
        operation = sequence[position]
        option, job, end = choice[operation], shop.job[operation], planned[END, operation]
        machine, job_end = shop.machine[option], scratch.job_time[job]
        after, following[machine] = following[machine], operation
        if option != planned[OPTION, operation] or start[operation] >= planned[START, operation]:
            continue
        rise = job_cost(objective, job, max(end, job_end)) - job_cost(objective, job, job_end)
        rise += objective.makespan * max(0, end - makespan)
        rise += objective.max_tardiness * max(0, end - max(job_end, objective.due[job]))
        fits = rise < objective.changes and not misses_pin(extras.reserved, operation, option, end)
        for arc in arcs_of(extras.after, operation):
            fits &= end + extras.lag[operation] <= start[extras.after.other[unsigned(arc)]]
        if fits and after != none:
            setup = setup_time(extras, machine, operation, after)
            fits = after_working(extras.calendar, machine, end, setup) <= start[after]
        if fits:
            start[operation], scratch.end[operation] = planned[START, operation], end
            scratch.job_time[job], makespan = max(job_end, end), max(makespan, end)
    for position, operation in enumerate(sequence):
        scratch.keys[position] = 2 * start[operation] + min(shop.duration[choice[operation]], 1)
    sort_by_key(scratch.keys, sequence, scratch.spare_keys, scratch.spare)
