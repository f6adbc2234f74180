"""Go on from a run's last checkpoint, in its own folder."""

from collections.abc import Sequence
from pathlib import Path

from fjsp.errors import InputError, warn
from fjsp.formats.json.json_format import read_saved
from fjsp.substitutes import current_version
from graph.config.loading import Overrides
from graph.config.run_inputs import read_inputs, resolved_config
from graph.config.saved_config import saved_config
from graph.config.schema import Config
from graph.config.trust import check_trusted
from graph.runtime.search_run import Run
from graph.saving.checkpoint import load_checkpoint
from traces.folder import CHECKPOINT, CONFIG, RunFolder
from traces.reading import current_events, find_run, read_events
from traces.writing import HIDDEN, Listener

_CHANGEABLE = (
    *("stop", "llm", "roles", "sandbox", "search.threads"),
    *(f"operators.{key}" for key in ("designer", "evolve", "epsilon", "swap", "attempts")),
)


class ResumedRun(Run):
    """This run starts from a folder's checkpoint, and writes on in that folder."""

    def __init__(self, run: str, overrides: Overrides, listeners: Sequence[Listener] = ()) -> None:
        self._path = find_run(run).absolute()
        config = saved_config(self._path, overrides, "--resume", _CHANGEABLE)
        _check_saved(config, self._path)
        check_trusted(config, dict(overrides), self._path / CONFIG)
        super().__init__(read_inputs(config, read_saved(Path(config.instance))), listeners)

    def begin(self) -> None:
        folder = RunFolder(self._path)
        self.resources.callback(folder.close)
        file = current_version(self._path / CHECKPOINT)
        checkpoint = load_checkpoint(file, self.search.shop, self.inputs.instance)
        state = checkpoint.state
        for member in state.pool.members:
            member.operator = self.checked(member.operator, str(file))
        earlier = read_events(self._path)
        self.clock.seconds = checkpoint.seconds
        self.open(folder, state)
        for event in earlier:
            self.output.totals(event)
        self.output.recorder.cycles = self.output.totals.cycles
        self.carry_over(earlier)
        self.output.resume(state, resolved_config(self.inputs), checkpoint.events)
        self.improvers.restore(current_events([*earlier, {"event": "resumed", "kept": checkpoint.events}]))
        if (reason := self.loop.stop_reason()) in ("seconds", "generations"):
            warn(
                f"{self._path}: the run is at its limit already; to extend it, give a new total: --set stop.{reason}=N"
            )


def _check_saved(config: Config, folder: Path) -> None:
    """Refuse a config in which a secret was hidden when it was saved, unless --set gives it again."""
    for key, section in {"llm": config.llm, **{f"roles.{name}": role for name, role in config.roles.items()}}.items():
        for name in ("base_url", "headers", "extra_body"):
            if config.calls_model and HIDDEN in str(getattr(section, name)):
                raise InputError(f"{folder / CONFIG}: {key}.{name} held a secret, which was not saved; --set it again")
