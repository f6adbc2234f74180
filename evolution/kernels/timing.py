"""When an operation can run, and what holds it up. Every decoded solution is timed by these rules."""

from evolution.kernels.compiled import Array, inner, kernel
from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions


@inner
def end_of(shop: Shop, choice: Array, start: Array, operation: int) -> int:
    return start[operation] + shop.duration[choice[operation]]


@inner
def ready_time(shop: Shop, choice: Array, start: Array, operation: int) -> int:
    """When its job lets the operation start."""
    is_first = operation == shop.first_operation[shop.job[operation]]
    return 0 if is_first else end_of(shop, choice, start, operation - 1)


@inner
def critical_path(shop: Shop, solutions: Solutions, row: int, path: Array, position: Array) -> int:
    """Walk back from the end. Each operation on the path ends just as the next one starts. Returns its length."""
    choice, start = solutions.choice[row], solutions.start[row]
    length, time, job, machine = 0, solutions.makespan[row], -1, -1
    for place in range(len(shop.job) - 1, -1, -1):
        operation = solutions.sequence[row, place]
        linked = length == 0 or shop.job[operation] == job or shop.machine[choice[operation]] == machine
        if linked and end_of(shop, choice, start, operation) == time:
            path[length], position[operation] = operation, place
            length, time = length + 1, start[operation]
            job, machine = shop.job[operation], shop.machine[choice[operation]]
    return length


@kernel
def fill_slack(shop: Shop, solutions: Solutions, rows: Array, slack: Array, due: Array) -> None:
    """How long each operation could wait without raising the cost."""
    for index, row in enumerate(rows):
        start = solutions.start[row]
        due[:] = solutions.makespan[row]  # by machine: the latest start of what comes next on it
        for operation in solutions.sequence[row][::-1]:
            option = solutions.choice[row, operation]
            machine = shop.machine[option]
            latest_end = due[machine]
            if operation + 1 < shop.first_operation[shop.job[operation] + 1]:
                latest_end = min(latest_end, start[operation + 1] + slack[index, operation + 1])
            due[machine] = latest_end - shop.duration[option]
            slack[index, operation] = due[machine] - start[operation]
