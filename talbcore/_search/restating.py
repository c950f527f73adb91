"""Restates a problem in the terms that every method knows, and its result in the user's again."""

from typing import Any

import attrs

from talbcore._errors import InputError, blaming
from talbcore._model import crews
from talbcore._model.problem import Problem
from talbcore._plugins.components import spec
from talbcore._plugins.method import Method, handled_by
from talbcore._plugins.registry import registry
from talbcore._protocols.component import offers
from talbcore._protocols.problem import Rule
from talbcore._search.caps import Cap
from talbcore._search.result import Result


def for_methods(problem: Problem, method: Method) -> Problem:
    """A task for two becomes a synchronous pair, and one that a rule pins down becomes fixed.

    Decoders and bounds can plan ahead for a fixed task, which they cannot for a rule. Likewise a
    cap becomes a rule where it can, since a rule says at which station a line goes wrong.
    """
    problem = crews.split(problem)
    for cap in problem.caps if method.decoder or "rules" in handled_by(method.algorithm) else ():
        if offers(cap.goal, "as_rule") and (rule := _as_rule(cap, problem)):
            others = [other for other in problem.caps if other is not cap]
            problem = attrs.evolve(problem, caps=others, rules=[*problem.rules, rule])
    for rule in problem.rules:
        if offers(rule, "fixed_tasks") or offers(rule, "implied_precedence"):
            problem = _with_what_follows(problem, rule)
    return problem


def _with_what_follows(problem: Problem, rule: Rule) -> Problem:
    with blaming("rule", rule):
        rows = list(rule.fixed_tasks(problem)) if offers(rule, "fixed_tasks") else []
        arcs = list(rule.implied_precedence(problem)) if offers(rule, "implied_precedence") else []
    try:
        return attrs.evolve(
            problem, fixed=[*problem.fixed, *rows], precedence=[*problem.precedence, *arcs]
        )
    except InputError as error:
        raise InputError(*(f"under {spec(rule)}, {fault}" for fault in error.faults)) from None


def _as_rule(cap: Cap, problem: Problem) -> Any:
    with blaming("objective", cap.goal):
        rule = cap.goal.as_rule(problem, cap.most)
        return rule and registry().create("rule", rule)


def as_stated(problem: Problem, result: Result) -> Result:
    """The result of a run on the problem that `for_methods` made of this one."""
    if result.problem is problem:
        return result
    # A line of a front has a problem of its own, perhaps with a shorter cycle time.
    own = attrs.evolve(problem, cycle_time=result.problem.cycle_time, front=result.problem.front)
    pinning = " and ".join(spec(rule) for rule in problem.rules if offers(rule, "fixed_tasks"))
    return attrs.evolve(
        result,
        reason=(f"under {pinning}, " if pinning and result.reason else "") + result.reason,
        problem=problem if own == problem else own,
        solution=result.solution and crews.join_line(problem, result.solution),
        front=tuple(attrs.evolve(p, result=as_stated(problem, p.result)) for p in result.front),
    )
