"""Plan a study's runs as tasks that any worker can do. A task holds no key, and needs no shared disk."""

import hashlib
import json
import re
import zlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from agents.role_modules import local_sources
from fjsp.benchmarks.catalogue import recognise
from fjsp.bounds import quick_bound, relaxed_bound
from fjsp.errors import InputError
from fjsp.formats.json.json_format import format_json
from fjsp.formats.reading import read_instance
from fjsp.instance import Instance
from fjsp.times import to_number
from graph.config.run_inputs import RunInputs, portable_config, read_inputs
from graph.config.schema import Config
from graph.config.team_inputs import check_model
from graph.studies.code_version import code_version
from graph.studies.core_lease import check_cores
from graph.studies.spec import Study
from traces.folder import INSTANCE, operator_file
from traces.writing import HIDDEN


@dataclass(frozen=True)
class Task:
    """Holds all that is needed to run one variant on one instance with one seed."""

    variant: str
    instance: str
    seed: int
    config: dict[str, Any]
    files: dict[str, str]  # by their path beside the config
    folder: str  # within the study's; its name changes with anything that could change the result
    code: str  # the version that its worker must have
    model_roles: frozenset[str]
    calls_model: bool  # a Python role may, too
    writers: frozenset[str]  # the roles that write operators
    cores: int  # to keep for itself; 0 if no run of the study is timed
    bound_ticks: int  # the quick bound, which a run starts with
    lower_bound: float  # the best known one of the makespan, for reports only
    best_known: float | None


def plan_tasks(study: Study, is_local: bool) -> list[Task]:
    """Check every variant on every instance, and list the tasks. Variants take turns, for fairness."""
    is_timed = any(config.stop.seconds for config in study.variants.values())
    read: dict[tuple[str, str], Instance] = {}
    bounds: dict[tuple[object, ...], tuple[int, int]] = {}
    without_seed = []
    for label, source in study.instances.items():
        for name, config in study.variants.items():
            key = source, repr(config.read)
            if key not in read:
                read[key] = read_instance(source, **dict(config.read))
            try:
                inputs = _inputs(config, read[key], study, is_local)
                if is_local and is_timed:
                    check_cores(inputs.settings.threads)
            except InputError as error:
                raise InputError(f"variant {name}: {error}") from None
            shop = *key, config.factories, config.previous, repr(config.now)
            if shop not in bounds:
                bounds[shop] = quick_bound(inputs.instance), relaxed_bound(inputs.instance)
            without_seed.append(_task(name, label, inputs, is_timed, *bounds[shop]))
    return [
        replace(task, seed=seed, config=task.config | {"seed": seed}, folder=f"{task.folder}/seed-{seed}")
        for seed in study.file.seeds
        for task in without_seed
    ]


def _inputs(config: Config, instance: Instance, study: Study, needs_keys: bool) -> RunInputs:
    """Read a run's inputs. It gets one thread by default, since a study has several runs side by side."""
    search = config.search.model_copy(update={"threads": config.search.threads or 1})
    inputs = read_inputs(config.model_copy(update={"search": search}), instance, needs_keys=needs_keys)
    for model in (model for team in inputs.teams for model in team.models.values()):
        check_model(model, has_cost_limit=study.file.max_cost is not None)
    return inputs


def _task(variant: str, label: str, inputs: RunInputs, is_timed: bool, bound_ticks: int, relaxed: int) -> Task:
    config = portable_config(inputs) | {"seed": 0}
    instance = inputs.instance
    model_roles = frozenset(name for team in inputs.teams for name in team.models)
    calls_model = any(team.all_models for team in inputs.teams)
    if calls_model and HIDDEN in yaml.safe_dump([config["llm"], config["roles"]], width=10**6):
        raise InputError(f"variant {variant}: a study stores its configs, so give secrets as ${{VARIABLE}} in headers")
    files = {INSTANCE: format_json(instance)}
    files |= {
        f"operators/{each.name}.py": operator_file(each.thought, each.source, each.author) for each in inputs.initial
    }
    files |= inputs.improvers.files
    for role in (role for team in inputs.teams for role in team.team.roles.values()):
        for file in filter(None, map(role_file, (role.python_class, *role.tools))):
            files |= {f"{role_folder(file)}/{name}": source for name, source in local_sources(file).items()}
    code = code_version(with_prompts=calls_model)
    # With the names, since two of them may share a slug.
    digest = hashlib.sha256(json.dumps([variant, label, config, files, code], sort_keys=True).encode()).hexdigest()
    known = recognise(instance)
    bound = to_number(max(bound_ticks, relaxed), instance.decimals)
    return Task(
        variant=variant,
        instance=label,
        seed=0,
        config=config,
        files=files,
        folder=f"runs/{_slug(variant)}/{_slug(label)}-{digest[:8]}",
        code=code,
        model_roles=model_roles,
        calls_model=calls_model,
        writers=frozenset(name for name, role in inputs.agents.team.roles.items() if role.output == "operator"),
        cores=inputs.settings.threads if is_timed else 0,
        bound_ticks=bound_ticks,
        lower_bound=max(bound, known.lower_bound) if known else bound,
        best_known=known.best_known if known else None,
    )


def role_file(reference: str | None) -> Path | None:
    """Return the file of a Python role or tool, or None if it comes from an installed module."""
    file = Path((reference or "").rpartition(":")[0])
    return file if file.suffix == ".py" else None


def role_folder(file: Path) -> str:
    """Return the folder in which a task holds a role's file and those that it imports."""
    return f"roles/{zlib.crc32(file.parent.as_posix().encode()):08x}"


def _slug(name: str) -> str:
    return re.sub(r"[^\w-]+", "_", name, flags=re.ASCII)[:50]
