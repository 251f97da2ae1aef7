"""The families that are timed beside the peers. One whose name begins with `warm` starts from a nearby solution."""

from __future__ import annotations

from collections.abc import Callable

import applications
import generated
import numpy as np
import restated
from numpy.random import Generator
from problems import Problem

Family = Callable[[Generator], list[Problem]]


def drawn(count: int, draw: Callable[..., Problem], *sizes: float) -> Family:
    return lambda rng: [draw(rng, *sizes) for _ in range(count)]


def generator(seed: int, family: str) -> Generator:
    """A family's problems do not depend on which others are run."""
    return np.random.default_rng([seed, *family.encode()])


def is_chosen(family: str, names: list[str]) -> bool:
    """A name is a family's whole name, or its first words. No names at all choose every family."""
    return not names or any(f"{family}-".startswith(f"{name}-") for name in names)


SUITES: dict[str, dict[str, Family]] = {
    "generated": {
        "qp-20": drawn(8, generated.dense_qp, 20),
        "qp-100": drawn(3, generated.dense_qp, 100),
        "qp-500": drawn(1, generated.dense_qp, 500),
        "qp-equalities-200": drawn(2, generated.dense_qp, 200, 100),
        "warm-qp-100": drawn(3, generated.dense_qp, 100),
        "nnls-100x30": drawn(8, generated.nonnegative_fit, 100, 30),
        "nnls-2000x500": drawn(4, generated.nonnegative_fit, 2000, 500),
        "fit-20000x100": drawn(1, generated.constrained_fit, 20000, 100, 100),
        "fit-singular-300x150": drawn(2, generated.constrained_fit, 300, 150, 100),
        "lp-100": drawn(3, generated.dense_lp, 100),
    },
    "applications": {
        "portfolio-50": drawn(3, applications.portfolio, 50, 500),
        "portfolio-300": drawn(1, applications.portfolio, 300, 1000),
        "portfolio-singular-200": drawn(2, applications.portfolio, 200, 60),
        "support-vectors-200": drawn(2, applications.support_vectors, 200, 4.0),
        "lasso-150x60": drawn(2, applications.lasso, 150, 60),
        "isotonic-200": drawn(2, applications.shape_restricted, 200, 1),
        "monotone-spline-30": drawn(2, applications.monotone_spline, 1000, 30),
        "unmixing-200x10": drawn(4, applications.mixture, 200, 10),
        "synthetic-control-30x100": drawn(3, applications.mixture, 30, 100),
        "calibration-600": drawn(1, applications.calibration, 600, 10),
        "least-deviations-100x10": drawn(2, applications.least_deviations, 100, 10),
        "minimax-1000x12": drawn(2, applications.minimax, 1000, 12),
        "relaxation-200x100": drawn(3, applications.relaxation_times, 200, 100),
        "library-100x500": drawn(2, applications.library_search, 100, 500),
        "predictive-states-180": drawn(2, applications.predictive_states, 3, 20),
        "predictive-soft-24": drawn(4, applications.predictive_soft, 2, 8),
        "whole-body-48": drawn(4, applications.whole_body, 30, 4),
        "warm-whole-body-48": drawn(4, applications.whole_body, 30, 4),
        "inverse-kinematics-36": drawn(4, applications.inverse_kinematics, 36, 24),
        "safety-filter-3x30": drawn(8, applications.safety_filter, 3, 30),
        "transport-400": drawn(2, applications.transport, 20, 20),
        "blend-25": drawn(4, applications.blend, 25, 8),
        "feasible-point-60x300": drawn(3, applications.feasible_point, 60, 300),
    },
    "restated": {
        "limited-qp-50": drawn(4, restated.limited, 50, 80),
        "rows-support-vectors-200": drawn(2, restated.as_inequalities(applications.support_vectors), 200, 4.0),
        "rows-portfolio-50": drawn(3, restated.as_inequalities(applications.portfolio), 50, 500),
        "rows-whole-body-48": drawn(4, restated.as_inequalities(applications.whole_body), 30, 4),
        "heavy-library-150x1000": drawn(2, restated.library_with_total, 150, 1000, 1e8),
        "zeros-predictive-540": drawn(1, applications.predictive_states, 3, 60),
        "zeros-isotonic-600": drawn(1, applications.shape_restricted, 600, 1),
        "zeros-deviations-400x10": drawn(1, applications.least_deviations, 400, 10),
    },
    "controllers": {
        "mpc-16": drawn(12, generated.controller, 8),
        "mpc-50": drawn(12, generated.controller, 25),
    },
}
