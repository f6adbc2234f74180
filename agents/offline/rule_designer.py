"""Give the offline team's operators a dispatching rule: a ready-made one at first, and later one that GP finds."""

from dataclasses import dataclass
from random import Random

from agents.offline.designer import OfflineDesigner
from agents.offline.first_rules import first_rules
from agents.offline.rule_gp import RuleGP
from agents.offline.rule_source import read_formula, rule_source
from evolution.engines.choice import ENGINES
from evolution.rules.formula import Formula
from evolution.rules.scorer import RuleScorer
from evolution.rules.textbook import TEXTBOOK
from evolution.settings import Settings


@dataclass
class RuleDesigner:
    """Adds a rule to the operators of another designer. Where only the rule counts, it is the whole operator."""

    steering: OfflineDesigner
    settings: Settings
    scorer: RuleScorer

    @property
    def name(self) -> str:
        return self.steering.name

    def design(self, index: int, random: Random) -> tuple[str, str]:
        rules = first_rules(self.settings.textbook, self.settings.traits)
        rule = rules[index % len(rules)]
        return self._joined(rule.thought, rule.formula, self.steering.design(index, random))

    def vary(self, ranked: list[tuple[str, str]], random: Random, rules: list[tuple[str, str]]) -> tuple[str, str]:
        """Return the thought and the source of a child. `rules` has the pool's names and sources, best rule first."""
        operator = self.steering.vary(ranked, random)
        if self.name != "gp":
            return operator
        known = [(name, formula) for name, source in rules if (formula := read_formula(source))]
        if known:
            name, parent = known[0]
        else:
            name = self.settings.textbook[0]
            parent = TEXTBOOK[name].formula
        formula, tried = RuleGP(self.scorer, self.settings.traits, random).evolve([parent])
        return self._joined(f"GP: the best of {tried} rules bred from {name}.", formula, operator)

    def _joined(self, thought: str, formula: Formula, operator: tuple[str, str]) -> tuple[str, str]:
        """Return the thought and the source of the rule, with those of the steering operator if the engine needs it."""
        if ENGINES[self.settings.local_search].needs_steering:
            steering_thought, steering_source = operator
            return f"{thought} {steering_thought}", f"{steering_source}\n\n{rule_source(formula)}"
        return thought, f"import numpy as np\n\n\n{rule_source(formula)}"
