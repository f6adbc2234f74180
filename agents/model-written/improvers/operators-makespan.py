"""For makespan job shops whose operations share one limited pool of operators: a memetic search whose annealer sweeps forwards and backwards through the schedule, moves operations on critical machine and operator arcs, and prices each move in a short window by joining the heads before it to the tails behind it."""

# Author: model-written (relayed)

import time
import numpy as np
from numba import njit

BIG = 1 << 60

# Columns of the operation data. Machines and jobs both have a "clock", and
# MACHINE and JOB are indices of clocks. HEAD is the earliest start, and TRAIL
# is the same seen from the other end of time.
MACHINE, JOB, DURATION, LAG, HEAD, TRAIL, NEED = range(7)

# Columns of a schedule table. Row p + 1 describes position p and the state
# after it. CLOSED is the longest path that is already complete. From LANES on
# come the operators' free times in rising order, and then a sentinel.
START, END, MACHINE_BEFORE, JOB_BEFORE, CLOSED, LANES = range(6)


def suits(shop):
    """Accept makespan job shops with fixed machines and one operator pool."""
    if len(shop.first_operation) - 1 < 20 or len(shop.job) < 20:
        return False
    if not shop.has_resources or not shop.is_chain:
        return False
    if shop.factories > 1 or shop.has_setups:
        return False
    if np.any(shop.slope) or np.any(shop.step) or shop.max_tardiness_price:
        return False
    if np.any(np.diff(shop.first_option) != 1):
        return False
    if shop.has_calendars and np.any(shop.period > 0):
        return False
    if len(shop.hold) == 0 or np.any(np.diff(shop.first_hold) > 1):
        return False
    one_pool = np.all(shop.hold[:, :3] == shop.hold[0, :3])
    return bool(one_pool and not np.any(shop.hold[:, 3]))


def build_model(shop, choice):
    """Return operation data and first operator times, forwards and mirrored."""
    count = len(shop.job)
    machine = shop.machine[choice]
    station = shop.station[choice]
    head = np.maximum(shop.earliest, shop.lane_free[machine])
    if shop.has_calendars:
        for o in range(count):
            calendar = shop.hours[station[o]]
            head[o] = after_working(shop, calendar, head[o], 1) - 1
    inner_lag = np.where(shop.job[1:] == shop.job[:-1], shop.lag[:-1], 0)
    ops = np.zeros((2, count, 7), np.int64)
    ops[:, :, MACHINE] = machine
    ops[:, :, JOB] = shop.machines + shop.job
    ops[:, :, DURATION] = np.maximum(shop.duration[choice], 1)
    ops[:, :, NEED] = np.diff(shop.first_hold)[station]
    ops[0, :-1, LAG] = inner_lag
    ops[1, 1:, LAG] = inner_lag
    ops[0, :, HEAD] = head
    ops[1, :, TRAIL] = head
    pool = shop.lane_free[shop.hold[0, 0]:shop.hold[0, 1] + 1]
    first_lanes = np.zeros((2, len(pool)), np.int64)
    first_lanes[0] = np.sort(pool)
    return ops, first_lanes


@njit(inline="always")
def book_operator(table, source, target, start, end):
    """Book the operator who became free last by start. An end of 0 books none."""
    lower = table[source, LANES]
    for k in range(LANES, table.shape[1] - 1):
        upper = table[source, k + 1]
        merged = min(upper, max(lower, end))
        table[target, k] = lower if upper <= start else merged
        lower = upper


@njit
def reset_row(table, row, lanes, clock):
    """Make a table row and its clocks describe an empty schedule."""
    table[row, CLOSED] = 0
    for k in range(len(lanes)):
        table[row, LANES + k] = lanes[k]
    table[row, LANES + len(lanes)] = BIG
    for c in range(len(clock)):
        clock[c] = 0


@njit
def place(ops, sequence, low, high, clock, table, tail_clock, limit):
    """Schedule positions low to high - 1. False if a path exceeds the limit."""
    closed = table[low, CLOSED]
    within = True
    for p in range(low, high):
        o = np.uint64(sequence[p])
        machine = np.uint64(ops[o, MACHINE])
        job = np.uint64(ops[o, JOB])
        need = ops[o, NEED]
        machine_free = clock[machine]
        job_free = clock[job]
        start = max(machine_free, job_free)
        start = max(start, ops[o, HEAD])
        start = max(start, table[p, LANES] * need)
        end = start + ops[o, DURATION]
        if end + max(tail_clock[machine], tail_clock[job]) > limit:
            within = False
            break
        closed = max(closed, end + ops[o, TRAIL])
        clock[machine] = end
        clock[job] = end + ops[o, LAG]
        table[p + 1, START] = start
        table[p + 1, END] = end
        table[p + 1, MACHINE_BEFORE] = machine_free
        table[p + 1, JOB_BEFORE] = job_free
        table[p + 1, CLOSED] = closed
        book_operator(table, p, p + 1, start, end * need)
    return within


@njit
def turn_around(ops, sequence, table, back, tail_clock, ends, by_end):
    """Reverse time: the last sweep's ends become tails, with back[p] for p onwards."""
    count = len(sequence)
    for p in range(count):
        end = table[p + 1, END]
        k = p
        while k > 0 and ends[k - 1] > end:
            ends[k] = ends[k - 1]
            by_end[k] = by_end[k - 1]
            k -= 1
        ends[k] = end
        by_end[k] = sequence[p]
    for k in range(count):
        p = count - 1 - k
        o = by_end[k]
        tail = ends[k]
        sequence[p] = o
        back[p, END] = tail
        back[p, MACHINE_BEFORE] = tail_clock[ops[o, MACHINE]]
        back[p, JOB_BEFORE] = tail_clock[ops[o, JOB]]
        back[p, CLOSED] = max(back[p + 1, CLOSED], ops[o, HEAD] + tail)
        tail_clock[ops[o, MACHINE]] = tail
        tail_clock[ops[o, JOB]] = tail
        book_operator(back, p + 1, p, tail - ops[o, DURATION], tail * ops[o, NEED])


@njit
def join(clock, tail_clock, table, back, frontier):
    """Join heads to tails. Return the makespan and the operators' summed free times."""
    makespan = max(table[frontier, CLOSED], back[frontier, CLOSED])
    for c in range(len(clock)):
        makespan = max(makespan, clock[c] + tail_clock[c])
    last = table.shape[1] - 2
    spent = 0
    for k in range(LANES, last + 1):
        free = table[frontier, k]
        spent += free
        makespan = max(makespan, free + back[frontier, last + LANES - k])
    return makespan, spent


@njit
def find_critical(ops, sequence, table, back, tail_clock, frontier, window, makespan, found):
    """List the window's critical positions that wait for a machine or operator."""
    last = table.shape[1] - 2
    wanted = -1
    for k in range(LANES, last + 1):
        if table[frontier, k] + back[frontier, last + LANES - k] == makespan:
            wanted = table[frontier, k]
    size = 0
    for p in range(frontier - 1, max(frontier - window, 0) - 1, -1):
        o = sequence[p]
        end = table[p + 1, END]
        handover = end + ops[o, LAG]
        by_machine = end + tail_clock[ops[o, MACHINE]]
        by_job = handover + tail_clock[ops[o, JOB]]
        if end == wanted or handover == wanted or max(by_machine, by_job) == makespan:
            wanted = table[p + 1, START]
            if wanted > max(table[p + 1, JOB_BEFORE], ops[o, HEAD]):
                found[size] = p
                size += 1
    return size


@njit
def propose(ops, sequence, position, on_machine, reach):
    """Pick a move (origin, target) that lets a position overtake. -1 means none."""
    other = -1
    push_chance = 0.45
    if on_machine:
        push_chance = 0.25
        machine = ops[sequence[position], MACHINE]
        for p in range(position - 1, max(position - 5 * reach, 0) - 1, -1):
            if ops[sequence[p], MACHINE] == machine:
                other = p
                if np.random.random() < 0.72:
                    break
    else:
        draw = np.random.random()
        other = position - 1 - int(1.2 * draw * draw * reach)
    if other < 0:
        return -1, -1
    if np.random.random() < push_chance:
        return other, position
    return position, other


@njit
def shift(ops, sequence, trial, origin, target, mark, stamp, dragged):
    """Move origin past target, with all that its job drags along. False on a cycle."""
    step = 1 if target > origin else -1
    dragged[0] = sequence[origin]
    mark[ops[sequence[origin], JOB]] = stamp
    size = 1
    write = origin
    p = origin
    while p != target:
        p += step
        o = sequence[p]
        if mark[ops[o, JOB]] == stamp or mark[ops[o, MACHINE]] == stamp:
            mark[ops[o, JOB]] = stamp
            mark[ops[o, MACHINE]] = stamp
            dragged[size] = o
            size += 1
        else:
            trial[write] = o
            write += step
    for k in range(size):
        trial[write] = dragged[k]
        write += step
    return dragged[size - 1] != sequence[target]


@njit
def rewind(ops, sequence, table, clock, low, frontier, trial_clock):
    """Set trial_clock to the clocks as they stood before position low."""
    for c in range(len(clock)):
        trial_clock[c] = clock[c]
    for p in range(frontier - 1, low - 1, -1):
        o = sequence[p]
        trial_clock[ops[o, MACHINE]] = table[p + 1, MACHINE_BEFORE]
        trial_clock[ops[o, JOB]] = table[p + 1, JOB_BEFORE]


@njit
def copy_range(source, target, low, high):
    """Copy the entries low to high - 1 between flat arrays."""
    for k in range(np.uint64(low), np.uint64(high)):
        target[k] = source[k]


@njit
def record(ops, sequence, table, back, frontier, makespan, mirrored, starts):
    """Store the joined schedule as start times in real, forward time."""
    for p in range(len(sequence)):
        o = sequence[p]
        if p < frontier:
            start = table[p + 1, START]
        else:
            start = makespan - back[p, END]
        if mirrored:
            start = makespan - start - ops[o, DURATION]
        starts[o] = start


@njit
def run_sweeps(model, first_lanes, machines, sequence, best_starts, best,
               pairs, temperature, packing, seed):
    """Sweep back and forth at one temperature, and return the best makespan.

    Work before the frontier is left-justified and work behind it is
    right-justified, so a move near it needs only a short rescheduling.
    The energy is the makespan plus packing times the operators' mean idling.
    """
    np.random.seed(seed)
    count = len(sequence)
    units = first_lanes.shape[1]
    width = LANES + units + 1
    clocks = model[0, count - 1, JOB] + 1
    cells = np.full((count + 1) * width, BIG, np.int64)
    trial_cells = np.full((count + 1) * width, BIG, np.int64)
    table = cells.reshape((count + 1, width))
    trial_table = trial_cells.reshape((count + 1, width))
    back = np.full((count + 1) * width, BIG, np.int64).reshape((count + 1, width))
    clock = np.zeros(clocks, np.int64)
    trial_clock = np.zeros(clocks, np.int64)
    tail_clock = np.zeros(clocks, np.int64)
    mark = np.zeros(clocks, np.int64)
    trial = np.zeros(count, np.int64)
    scratch = np.zeros(count, np.int64)
    critical = np.zeros(count, np.int64)
    reach = max(3, min(machines, units + 1))
    window = 2 * reach + 2
    stride = max(2, reach // 2)
    idle_price = packing / units
    stamp = np.int64(0)
    zero = np.int64(0)
    no_limit = np.int64(BIG)
    reset_row(table, zero, first_lanes[0], clock)
    place(model[0], sequence, zero, count, clock, table, tail_clock, no_limit)
    for sweep in range(2 * pairs):
        side = 1 - sweep % 2
        ops = model[side]
        reset_row(back, count, first_lanes[1 - side], tail_clock)
        turn_around(ops, sequence, table, back, tail_clock, scratch, trial)
        reset_row(table, zero, first_lanes[side], clock)
        frontier = zero
        while frontier < count:
            previous = frontier
            frontier = min(count, frontier + stride + np.random.randint(0, 2))
            for p in range(previous, frontier):
                tail_clock[ops[sequence[p], MACHINE]] = back[p, MACHINE_BEFORE]
                tail_clock[ops[sequence[p], JOB]] = back[p, JOB_BEFORE]
            place(ops, sequence, previous, frontier, clock, table, tail_clock, no_limit)
            makespan, spent = join(clock, tail_clock, table, back, frontier)
            if makespan < best:
                best = makespan
                record(ops, sequence, table, back, frontier, makespan, side, best_starts)
            choices = -1
            for attempt in range(stride + 1):
                focused = attempt % 3 != 2
                if focused and choices < 0:
                    choices = find_critical(ops, sequence, table, back, tail_clock,
                                            frontier, window, makespan, critical)
                if focused and choices > 0:
                    position = critical[int(np.random.random() * choices)]
                    waited = table[position + 1, MACHINE_BEFORE]
                    on_machine = table[position + 1, START] == waited
                    tolerance = temperature
                else:
                    depth = int(np.random.random() * min(window, frontier))
                    position = frontier - 1 - depth
                    on_machine = np.random.random() < 0.55
                    tolerance = 0.2 * temperature
                origin, target = propose(ops, sequence, position, on_machine, reach)
                if origin < 0:
                    continue
                stamp += 1
                if not shift(ops, sequence, trial, origin, target, mark, stamp, scratch):
                    continue
                low = min(origin, target)
                copy_range(sequence, trial, max(origin, target) + 1, frontier)
                copy_range(cells, trial_cells, low * width, (low + 1) * width)
                rewind(ops, sequence, table, clock, low, frontier, trial_clock)
                allowance = -tolerance * np.log(1.0 - np.random.random())
                limit = makespan + int(allowance)
                if not place(ops, trial, low, frontier, trial_clock, trial_table,
                             tail_clock, limit):
                    continue
                new_makespan, new_spent = join(trial_clock, tail_clock, trial_table,
                                               back, frontier)
                rise = new_makespan - makespan + idle_price * (new_spent - spent)
                if new_makespan > limit or rise > allowance:
                    continue
                copy_range(trial, sequence, low, frontier)
                copy_range(trial_cells, cells, (low + 1) * width, (frontier + 1) * width)
                copy_range(trial_clock, clock, zero, clocks)
                makespan = new_makespan
                spent = new_spent
                choices = -1
                if makespan < best:
                    best = makespan
                    record(ops, sequence, table, back, frontier, makespan, side, best_starts)
    return best


def anneal(model, first_lanes, machines, sequence, heat, packing, until, rng):
    """Cool a sequence until the given moment. Return the best makespan and starts."""
    count = len(sequence)
    began = time.perf_counter()
    span = max(until - began, 1e-4)
    pairs = max(1, int(min(0.004, span / 30) / (count * 1e-6)))
    hottest = heat * float(model[0, :, DURATION].mean())
    starts = np.zeros(count, np.int64)
    best = BIG
    progress = 0.0
    while progress < 1.0:
        temperature = float(hottest * 0.18 ** progress)
        best = run_sweeps(model, first_lanes, machines, sequence, starts, best, pairs,
                          temperature, float(packing), int(rng.integers(1 << 30)))
        progress = (time.perf_counter() - began) / span
    return best, starts


def sorted_by(keys):
    """List the operations by rising key. Ties keep the order within a job."""
    return np.argsort(keys, kind="stable").astype(np.int64)


def random_sequence(shop, duration, rng):
    """Spread each job evenly over time, with a random offset."""
    done = np.cumsum(duration) - duration
    done = done - done[shop.first_operation[shop.job]]
    work = np.bincount(shop.job, weights=duration)
    offset = 0.7 * rng.random(len(work))
    return sorted_by(done / work[shop.job] + offset[shop.job])


def breed(population, rng):
    """Blend two parents' start times. The better one passes on its settings."""
    picks = rng.permutation(len(population))
    first = population[picks[0]]
    second = population[picks[-1]]
    share = int(rng.integers(5, 12))
    sequence = sorted_by(share * first["starts"] + (16 - share) * second["starts"])
    better = first if first["makespan"] <= second["makespan"] else second
    heat = np.clip(better["heat"] * np.exp(0.25 * rng.normal()), 0.04, 0.4)
    packing = np.clip(better["packing"] * np.exp(0.4 * rng.normal()), 0.03, 1.5)
    return sequence, heat, packing


def admit(population, child, radius):
    """Let a child replace a near twin, or else the worst member, if it is no worse."""
    distances = [np.abs(member["starts"] - child["starts"]).mean() for member in population]
    rival = int(np.argmin(distances))
    if distances[rival] > radius:
        rival = int(np.argmax([member["makespan"] for member in population]))
    if child["makespan"] <= population[rival]["makespan"]:
        population[rival] = child


def improve(shop, order, choice, seconds, seed):
    """Evolve a small population of annealed schedules, and return the best."""
    began = time.perf_counter()
    budget = max(0.97 * seconds - 0.02, 0.01)
    rng = np.random.default_rng(abs(int(seed)))
    model, first_lanes = build_model(shop, choice)
    duration = model[0, :, DURATION]
    runs = int(np.clip(3800 * np.sqrt(budget) / len(order), 2, 200))
    size = int(np.clip(runs // 7, 1, 14))
    best_order = order
    best_cost = cost(shop, order, choice)
    population = []
    for run in range(runs):
        if run > 0 and time.perf_counter() >= began + budget:
            break
        if run == 0:
            sequence = np.array(order, dtype=np.int64)
            heat = 0.13
            packing = 0.3
        elif run < size:
            sequence = random_sequence(shop, duration, rng)
            heat = 0.08 * 4.0 ** rng.random()
            packing = 0.1 * 9.0 ** rng.random()
        else:
            sequence, heat, packing = breed(population, rng)
        until = began + budget * (run + 1) / runs
        makespan, starts = anneal(model, first_lanes, int(shop.machines), sequence,
                                  heat, packing, until, rng)
        child = {"makespan": makespan, "starts": starts, "heat": heat, "packing": packing}
        if run < size:
            population.append(child)
        else:
            admit(population, child, 0.6 * duration.mean() * (1.0 - run / runs))
        candidate = sorted_by(starts)
        candidate_cost = cost(shop, candidate, choice)
        if candidate_cost <= best_cost:
            best_order = candidate
            best_cost = candidate_cost
    return best_order, choice
