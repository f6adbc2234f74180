"""Learning from start to end, as the terminal sees it."""

import contextlib
import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

import anyio
import anyio.to_thread

from agents.llm.budget import Budget
from agents.reply_parsing import Unusable, defines_rule
from evolution.search import Search
from fjsp.errors import InputError
from graph.config.team_inputs import secrets_in
from graph.cycle.agent_loop import AgentLoop, load_libraries
from graph.cycle.mailbox import Mailbox
from graph.cycle.sandboxed_operators import SandboxedOperators
from graph.learning.course import Course, read_course
from graph.learning.jury import Jury
from graph.learning.learner import Learner
from graph.learning.logbook import Logbook
from graph.learning.progress import Progress
from graph.learning.validation import JuryValidator
from graph.runtime.clock import Clock
from graph.runtime.lifecycle import first_of, guards_of
from graph.runtime.warm_up import warm_up
from graph.studies.executors import Executor
from graph.studies.spec import Study
from sandbox.launcher import shared_launcher
from traces.command import INTERRUPTED, RunError
from traces.tally import spent_in
from traces.view.story import Story
from traces.writing import hide

_DEFAULT_SECONDS, _DEFAULT_WITH_START_UP, _LEAST_SECONDS = 240, 270, 10


def learn(study: Study, executor: Executor, began: float) -> int:
    """Returns the exit status. `began` is when the command did, by time.monotonic."""
    course, clock = read_course(study), Clock()
    with contextlib.ExitStack() as resources:
        progress = resources.enter_context(contextlib.closing(Progress(course, clock)))
        logbook = resources.enter_context(contextlib.closing(Logbook(course, clock, progress)))
        progress.introduce()
        clock.seconds = logbook.earlier[-1]["seconds"] if logbook.earlier else 0
        learner, validator = _prepare(course, Jury(course.cases, executor), logbook, progress, resources)
        left = max(_DEFAULT_WITH_START_UP - (time.monotonic() - began), _LEAST_SECONDS)
        progress.begin(limit := course.seconds or min(_DEFAULT_SECONDS, clock() + left))
        reason = "error"
        try:
            reason, refusal = _until_stopped(learner, validator, clock, limit)
        finally:
            clock.stop()
            logbook.finish(learner.pool, reason)
    if refusal:
        raise InputError(hide(refusal, secrets_in(course.config)))
    progress.conclude(Story(study.out))
    if reason != "interrupted" and not learner.pool:
        raise RunError(f"no operator was accepted; `python -m traces {study.out} --all` shows what happened")
    return INTERRUPTED if reason == "interrupted" else 0


def _prepare(
    course: Course, jury: Jury, logbook: Logbook, progress: Progress, resources: contextlib.ExitStack
) -> tuple[Learner, JuryValidator]:
    home, limits = course.home, course.cases.limits
    launcher = resources.enter_context(shared_launcher())
    guards_of(launcher, limits, course.config.sandbox.require)
    has_rules = home.settings.dispatches or any(defines_rule(each.source) for each in home.initial)
    warm_up(replace(home.settings, dispatches=has_rules), home.shop, progress.announce_compilation)
    trials = SandboxedOperators(launcher, limits)
    with contextlib.closing(Search(home.shop, home.settings, trials)) as search:
        sample = search.first_state().population.take([0, 1])
    validator = JuryValidator(trials, search.reader, course, jury)
    resources.callback(validator.close)
    resources.callback(jury.close)
    jury.prepare()
    learner, earlier = Learner(course, jury, logbook, sample), logbook.earlier_pool()
    vetted = []
    for operator in earlier or home.initial:
        try:
            vetted.append(validator.reload(operator) if earlier else validator.validate(operator, sample))
        except Unusable as problem:
            origin = course.study.out if earlier else "operators.initial"
            raise InputError(f"{origin}: {operator.name} cannot be used: {problem.detail}") from None
    load_libraries(home.agents)
    logbook.start()
    learner.pool = sorted(vetted, key=lambda each: each.score or 0) if earlier else []
    learner.admit([] if earlier else vetted)
    return learner, validator


def _until_stopped(learner: Learner, validator: JuryValidator, clock: Clock, limit: float) -> tuple[str, str | None]:
    """Why it stopped, and a model's refusal. The event loop gets a thread, so that this one stays free for Ctrl-C."""
    course, logbook, refusals = learner.course, learner.logbook, []
    budget = Budget(course.config.llm, *spent_in(logbook.earlier))

    def give_up(detail: str) -> None:
        refusals.append(detail)
        learner.halt("model_refused")

    async def both() -> str:
        team, secrets = course.home.agents, secrets_in(course.config)
        with contextlib.closing(Mailbox()) as mailbox:
            agents = AgentLoop(
                team, course.home.settings, secrets, mailbox, validator, budget, logbook.log, lambda _: None, give_up
            )
            async with anyio.create_task_group() as group:
                group.start_soon(serve, agents)
                reason = await anyio.to_thread.run_sync(learner.run, agents)
                group.cancel_scope.cancel()
        return reason

    async def serve(agents: AgentLoop) -> None:
        try:
            await agents.run()
        finally:
            learner.halt("error")  # a thread cannot be cancelled, only asked

    timer = threading.Timer(limit - clock(), learner.halt, ["seconds"])
    clock.start()
    timer.start() if limit > clock() else learner.halt("seconds")
    with ThreadPoolExecutor(1, "agents") as thread:
        running = thread.submit(anyio.run, both)
        while not running.done():
            try:
                wait([running], timeout=0.1)
            except KeyboardInterrupt:
                learner.halt("interrupted")
    timer.cancel()
    if error := running.exception():
        raise first_of(error)
    return running.result(), next(iter(refusals), None)
