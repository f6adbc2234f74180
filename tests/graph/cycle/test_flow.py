"""The graph alone, on random teams, with players that only take notes."""

import anyio
from hypothesis import given
from hypothesis import strategies as st

from agents.team import RoleSpec, Team
from agents.workflow import Workflow
from graph.cycle.flow import Answer, build_flow, draw_flow, run_cycle


class NoteTakers:
    """Each reply names its role and its version, and the verdicts are given."""

    def __init__(self, verdicts=(), unwanted=()):
        self.verdicts, self.unwanted = list(verdicts), unwanted
        self.requests, self.last, self.concluded = [], {}, []

    def is_wanted(self, request):
        return request.role not in self.unwanted

    async def ask(self, request):
        self.requests.append(request)
        approves = self.verdicts.pop() if self.verdicts else False
        self.last[request.role] = f"{request.role} {len(self.requests)} {'APPROVE' if approves else 'no'}"
        return Answer(self.last[request.role], True, {})

    def conclude(self, author):
        self.concluded.append((author, self.last.get(author)))


def workflow_of(roles):
    return Workflow.of(Team.of({name: RoleSpec(prompt="p", **role) for name, role in roles.items()}, evolves=False))


def play(workflow, players):
    config = {"recursion_limit": workflow.most_steps}
    anyio.run(run_cycle, build_flow(workflow), players, "stagnation", {}, config)


@st.composite
def teams(draw):
    roles, upstream = {}, {}
    for name in "abcdef"[: draw(st.integers(2, 6))]:
        after = sorted(draw(st.sets(st.sampled_from(sorted(roles)), max_size=2))) if roles else []
        upstream[name] = {earlier for other in after for earlier in (other, *upstream[other])}
        roles[name] = {"after": after, "output": draw(st.sampled_from(["text", "operator"]))}
        if draw(st.integers(0, 3)) == 0:
            roles[name]["if"] = "true"
        if after and draw(st.booleans()):
            target = draw(st.sampled_from(sorted(upstream[name])))
            roles[name]["send_back"] = {"to": target, "times": draw(st.integers(1, 2))}
    return roles


@given(teams(), st.lists(st.booleans(), max_size=12), st.sets(st.sampled_from("abcdef")))
def test_every_role_ends_up_with_the_last_versions_and_loops_stay_within_their_bounds(roles, verdicts, unwanted):
    unwanted = {name for name in unwanted if "if" in roles.get(name, {})}
    workflow, players = workflow_of(roles), NoteTakers(verdicts, unwanted)
    play(workflow, players)
    last_request = {request.role: request for request in players.requests}
    assert set(last_request) == set(roles) - unwanted
    for name, request in last_request.items():
        assert request.replies == {other: players.last.get(other, "") for other in roles[name]["after"]}
        rounds = sum(each.role == name for each in players.requests)
        assert rounds == 1 or workflow.team.is_in_loop(name)
        sent = sum(name in each.reviews for each in players.requests)
        assert sent <= roles[name].get("send_back", {}).get("times", 0)
    for request in players.requests:  # a blocking run waits for exactly these
        assert sorted(request.together) == sorted(each.role for each in players.requests if each.step == request.step)
    assert all(text == players.last.get(author) for author, text in players.concluded)
    assert len(players.concluded) == len(dict(players.concluded))


def test_two_critics_are_heard_together():
    critic = {"after": ["writer"], "send_back": {"to": "writer", "times": 1}}
    players = NoteTakers()
    play(workflow_of({"writer": {"output": "operator"}, "one": critic, "two": critic}), players)
    assert [list(each.reviews) for each in players.requests if each.role == "writer"] == [[], ["one", "two"]]


def test_a_role_behind_an_if_still_answers_beside_the_others():
    players = NoteTakers()
    play(workflow_of({"a": {"if": "true"}, "b": {}}), players)
    assert players.requests[0].together == ("a", "b")


def test_the_drawing_has_exactly_the_teams_edges():
    critic = {"after": ["writer"], "if": "cycle > 2", "send_back": {"to": "writer"}}
    drawing = draw_flow(workflow_of({"writer": {"output": "operator"}, "critic": critic}))
    edges = {line.strip().replace("&nbsp;", "") for line in drawing.splitlines() if "->" in line}
    assert edges == {
        "__start__ -.-> __end__;",
        "__start__ -.-> writer;",
        "writer --> _if_critic;",
        "_if_critic -. if cycle > 2 .-> critic;",
        "_if_critic -.-> _enter_writer;",
        "critic -. unless APPROVE, at most 2× .-> writer;",
        "critic -.-> _enter_writer;",
        "_enter_writer --> __end__;",
    }
