"""Take learning from start to end. It has the life cycle of a run, with the learner in place of the search."""

import contextlib
import time
from dataclasses import replace

from evolution.kernels.solutions import Solutions
from evolution.search import Search
from graph.cycle.agent_loop import AgentLoop
from graph.learning.evaluator import Evaluator
from graph.learning.inputs import LearningInputs, read_learning_inputs
from graph.learning.learner import Learner
from graph.learning.progress import Progress
from graph.learning.recorder import LearningRecorder
from graph.learning.validation import CrossShopValidator
from graph.runtime.lifecycle import LifeCycle
from graph.solving import run_to_end
from graph.studies.executors import Executor
from graph.studies.spec import Study
from traces.command import INTERRUPTED, RunError
from traces.view.history import RunHistory

_DEFAULT_SECONDS = 240
_DEFAULT_SECONDS_WITH_START_UP = 270  # a slow start-up shortens the default time, down to the least
_LEAST_SECONDS = 10


def learn(study: Study, executor: Executor, began: float) -> int:
    """Let the team learn, and return the exit status. `began` is when the command started, by time.monotonic."""
    run = LearningRun(read_learning_inputs(study), executor, began)
    stop_reason = run_to_end(run)
    run.progress.conclude(RunHistory(study.out))
    if stop_reason == "interrupted":
        return INTERRUPTED
    if not run.loop.pool:
        raise RunError(f"no operator was accepted; `llm4eo traces {study.out} --all` shows what happened")
    return 0


class LearningRun(LifeCycle[str]):
    """One start of `llm4eo learn`, which goes on from the folder's trace if it has one. It returns why it stopped."""

    loop: Learner
    output: LearningRecorder

    def __init__(self, learning: LearningInputs, executor: Executor, began: float) -> None:
        super().__init__(replace(learning.run_inputs, config=learning.config), ())
        self._learning = learning
        self._executor = executor
        self._began = began
        self.progress = Progress(learning, self.clock)
        self.listeners = [self.progress]
        self.is_blocking = True  # the learner waits for the end of each cycle

    def prepare(self) -> None:
        # The folder comes first, so that one that does not fit is refused before anything is compiled.
        self.resources.callback(self.progress.close)
        self.output = LearningRecorder(self._learning, self.clock, self.progress)
        self.resources.callback(self.output.close)
        if earlier := self.output.earlier:
            self.clock.seconds = earlier[-1]["seconds"]
            self.carry_over(earlier)
        self.progress.introduce()
        super().prepare()
        self.time_limit = self._learning.seconds or self._default_time_limit()
        self.progress.begin(self.time_limit)

    def set_up(self) -> None:
        evaluator = Evaluator(self._learning.trials, self._executor)
        workers = self.sandbox.new_workers()
        with contextlib.closing(Search(self.inputs.shop, self.inputs.settings, workers)) as search:
            sample = search.first_state().population.take([0, 1])
        self.validator = CrossShopValidator(workers, search.reader, self._learning, evaluator)
        self.resources.callback(self.validator.close)
        self.resources.callback(evaluator.close)
        evaluator.measure_baselines()
        self.loop = Learner(self._learning, evaluator, self.output, sample)
        self._fill_pool(sample)

    def work(self, agents: AgentLoop, improver_agents: AgentLoop) -> str:
        return self.loop.run(agents)

    def finish(self, stop_reason: str) -> str:
        self.output.finish(self.loop.pool, stop_reason)
        return stop_reason

    def _fill_pool(self, sample: Solutions) -> None:
        """Start from the pool of the last start or, if there is none, from the initial operators."""
        earlier = [self.checked(each, str(self._learning.study.out)) for each in self.output.earlier_pool()]
        initial = [] if earlier else [self.checked(each, "operators.initial", sample) for each in self.inputs.initial]
        self.output.start()
        self.output.carry_along(each.operator for each in self.inputs.improvers.given)
        self.loop.pool = sorted(earlier, key=lambda each: each.score or 0)
        self.loop.admit(initial)

    def _default_time_limit(self) -> float:
        start_up = time.monotonic() - self._began
        left = max(_DEFAULT_SECONDS_WITH_START_UP - start_up, _LEAST_SECONDS)
        return min(_DEFAULT_SECONDS, self.clock() + left)
