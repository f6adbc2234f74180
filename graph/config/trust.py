"""A shared run folder must not choose where this user's keys and files go, or which Python code runs unconfined.

Each run notes such settings in the user's cache. A resumed run may use only those, or what --set gives again.
"""

import contextlib
import hashlib
from collections.abc import Collection, Iterator
from pathlib import Path

from platformdirs import user_cache_path

from agents.llm import credentials
from agents.team import TRY_OPERATOR
from fjsp.errors import InputError
from graph.config.loading import is_inline
from graph.config.schema import Config


def remember(config: Config) -> None:
    """Note the sensitive settings of a config that this user has chosen to run."""
    for _, value, meaning in _sensitive(config):
        with contextlib.suppress(OSError):  # then a resumed run will ask
            _marker_file(meaning, value).parent.mkdir(parents=True, exist_ok=True)
            _marker_file(meaning, value).touch()


def check_trusted(config: Config, given: Collection[str], origin: Path) -> None:
    """Refuse a sensitive setting that no run of this user has had, unless its key is among those `given`."""
    for key, value, meaning in _sensitive(config):
        if key not in given and not _marker_file(meaning, value).exists():
            raise InputError(
                f"{origin}: {key} {meaning}, and no run of yours has used it. "
                f"If you trust it, give it again: --set {key}={value}"
            )


def _sensitive(config: Config) -> Iterator[tuple[str, str, str]]:
    """Yield each sensitive key, its value, and what it does."""
    for name, role in config.roles.items():
        model = config.llm.with_overrides(role)
        for key, prompt in (("prompt", role.prompt), ("improver_prompt", role.improver_prompt)):
            if prompt and not is_inline(prompt):
                yield f"roles.{name}.{key}", prompt, "would put a file of yours into a prompt"
        if role.python_class:
            yield f"roles.{name}.class", role.python_class, "runs Python code outside the sandbox"
        if any(tool != TRY_OPERATOR for tool in role.tools):
            yield f"roles.{name}.tools", f"[{','.join(role.tools)}]", "runs Python code outside the sandbox"
        has_model = config.calls_model or (role.python_class and model.model)
        if has_model and model.base_url and (variables := credentials.variables_sent(model)):
            section = f"roles.{name}" if role.base_url else "llm"
            yield f"{section}.base_url", model.base_url, f"would receive {', '.join(variables)}"


def _marker_file(meaning: str, value: str) -> Path:
    return user_cache_path("llm4eo") / "trusted" / hashlib.sha256(f"{meaning}\n{value}".encode()).hexdigest()
