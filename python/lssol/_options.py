"""Options as keywords, and the option strings that they stand for."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any, Literal, TypedDict

from . import _arrays


class Options(TypedDict, total=False):
    """The keywords of a `Solver`. None restores a default; that of `infinite_bound` is infinity."""

    method: Literal["automatic", "classic", "sparse"] | None
    minimum_sum_of_infeasibilities: bool | None
    warm_start: bool | None
    crash_tolerance: float | None
    feasibility_tolerance: float | None
    optimality_tolerance: float | None
    rank_tolerance: float | None
    infinite_bound: float | None
    infinite_step: float | None
    feasibility_iteration_limit: int | None
    iteration_limit: int | None
    time_limit: float | None
    hessian: bool | None
    print_level: int | None
    long_lines: bool | None
    list: bool | None


CHOICES: dict[str, dict[Any, str]] = {
    "method": {"automatic": "Method Automatic", "classic": "Method Classic", "sparse": "Method Sparse"},
    "minimum_sum_of_infeasibilities": {
        True: "Minimum Sum of Infeasibilities Yes",
        False: "Minimum Sum of Infeasibilities No",
    },
    "warm_start": {True: "Warm Start", False: "Cold Start"},
    "hessian": {True: "Hessian Yes", False: "Hessian No"},
    "long_lines": {True: "Log Format Long", False: "Log Format Short"},
    "list": {True: "List", False: "Nolist"},
}


def string(keyword: str, value: Any) -> str:
    if keyword in CHOICES:
        if isinstance(value, Hashable) and value in CHOICES[keyword]:
            return CHOICES[keyword][value]
        raise ValueError(f"{keyword} is {value!r}, but it must be one of {list(CHOICES[keyword])}.")
    number = _arrays.reals(keyword, value)
    if number.ndim != 0:
        raise ValueError(f"{keyword} is {value!r}, but it must be one number.")
    words = keyword.replace("feasibility_iteration", "feasibility_phase_iteration").replace("_", " ")
    return f"{words} = {float(number)!r}"


def strings(options: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Each keyword that is set, with its string."""
    for keyword in options.keys() - Options.__optional_keys__:
        raise ValueError(f"{keyword} is not an option. They are {', '.join(Options.__annotations__)}.")
    return [(key, string(key, value)) for key, value in options.items() if value is not None]


def keywords(given: list[str]) -> dict[str, Any]:
    """The keywords of a saved problem's option strings, as the library spells them. Those of Fortran units have none."""
    known = {text: (keyword, value) for keyword, choices in CHOICES.items() for value, text in choices.items()}
    options = dict(known[text] for text in given if text in known)
    for words, _, number in (text.partition(" = ") for text in given):
        keyword = words.lower().replace(" ", "_").replace("_phase", "")
        if number and keyword in Options.__optional_keys__:
            options[keyword] = float(number)
    return options
