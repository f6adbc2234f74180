"""Decoding and the paper's moves in plain Python. The kernels must agree with these, draw for draw."""

from itertools import product

MASK = 2**64 - 1


class Stream:
    """SplitMix64."""

    def __init__(self, state):
        self.state = int(state)

    def uniform(self):
        self.state = bits = (self.state + 0x9E3779B97F4A7C15) & MASK
        bits = ((bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9) & MASK
        bits = ((bits ^ (bits >> 27)) * 0x94D049BB133111EB) & MASK
        return ((bits ^ (bits >> 31)) >> 11) / 2**53

    def below(self, limit):
        return int(self.uniform() * limit)


class Oracle:
    def __init__(self, instance):
        self.job_of, self.steps, self.options, self.choices = [], [], [], []
        for index, job in enumerate(instance.jobs):
            self.steps.append(list(range(len(self.job_of), len(self.job_of) + len(job.operations))))
            for operation in job.operations:
                self.job_of.append(index)
                self.choices.append(range(len(self.options), len(self.options) + len(operation.options)))
                self.options += operation.options

    def decode(self, sequence, choice):
        """The sequence in start order, the start times, and the makespan."""
        left = [iter(steps) for steps in self.steps]
        ready, busy, start, order = [0] * len(self.steps), {}, [0] * len(sequence), []
        for gene in sequence:
            job = self.job_of[gene]
            operation = next(left[job])
            machine, duration = self.options[choice[operation]]
            spans, begin = busy.setdefault(machine, []), ready[job]
            for busy_from, busy_until in spans:
                if begin + duration <= busy_from:
                    break
                begin = max(begin, busy_until)
            spans.append((begin, begin + duration))
            spans.sort()
            start[operation], ready[job] = begin, begin + duration
            order.append(operation)
        order.sort(key=lambda operation: (start[operation], self.options[choice[operation]].duration > 0))
        return order, start, max(ready)

    def pox(self, sequence, mate, job_gamma, stream):
        selected = {job for job, gamma in enumerate(job_gamma) if gamma > stream.uniform()}
        incoming = (gene for gene in mate if self.job_of[gene] in selected)
        return [next(incoming) if self.job_of[gene] in selected else gene for gene in sequence]

    def cross_machines(self, choice, mate, gamma, stream):
        return [b if chance > stream.uniform() else a for a, b, chance in zip(choice, mate, gamma, strict=True)]

    def shift(self, sequence, job_gamma, stream):
        job = take_selected(list(range(len(self.steps))), job_gamma, stream)
        operation = self.steps[job][stream.below(len(self.steps[job]))]
        rest = [gene for gene in sequence if gene != operation]
        low = rest.index(operation - 1) + 1 if operation - 1 in self.steps[job] else 0
        high = rest.index(operation + 1) if operation + 1 in self.steps[job] else len(rest)
        rest.insert(low + stream.below(high - low + 1), operation)
        return rest

    def reassign(self, choice, gamma, stream):
        flexible = [operation for operation, options in enumerate(self.choices) if len(options) > 1]
        choice = list(choice)
        if flexible:
            operation = take_selected(flexible, gamma, stream)
            options = self.choices[operation]
            step = 1 + stream.below(len(options) - 1)
            choice[operation] = options[(options.index(choice[operation]) + step) % len(options)]
        return choice

    def swap_critical(self, sequence, choice, start, gamma, stream):
        options = [self.options[option] for option in choice]
        time, path = max(begin + option.duration for begin, option in zip(start, options, strict=True)), []
        for gene in reversed(sequence):
            if start[gene] + options[gene].duration == time and (
                not path or self.job_of[gene] == self.job_of[path[-1]] or options[gene][0] == options[path[-1]][0]
            ):
                path.append(gene)
                time = start[gene]
        if len(path) < 2:
            return sequence
        first, second = take_selected(path, gamma, stream), take_selected(path, gamma, stream)
        return [{first: second, second: first}.get(gene, gene) for gene in sequence]


def take_selected(genes, gamma, stream):
    """Test genes in random order; remove and return the first that is selected."""
    index = 0
    for left in range(len(genes), 0, -1):
        pick = stream.below(left)
        genes[pick], genes[left - 1] = genes[left - 1], genes[pick]
        if gamma[genes[left - 1]] > stream.uniform():
            index = left - 1
            break
    genes[index], genes[-1] = genes[-1], genes[index]
    return genes.pop()


def optimum(instance):
    """The least makespan, by trying every factory, order and machine."""

    def finish(done, ready, free, factory):
        ends = []
        for job, step in enumerate(done):
            for machine, duration in instance.jobs[job].operations[step].options if step < sizes[job] else ():
                end = max(ready[job], free.get((factory[job], machine), 0)) + duration
                after = [(*each[:job], new, *each[job + 1 :]) for each, new in ((done, step + 1), (ready, end))]
                ends.append(finish(*after, free | {(factory[job], machine): end}, factory))
        return min(ends, default=max(ready))

    sizes = [len(job.operations) for job in instance.jobs]
    zeros = (0,) * len(sizes)
    return min(
        finish(zeros, zeros, {}, (0, *rest)) for rest in product(range(instance.factories), repeat=len(sizes) - 1)
    )
