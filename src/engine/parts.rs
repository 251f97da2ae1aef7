//! The parts of an engine.

use super::fast::{FactorWanted, FastMethods};
use crate::answer::{Answer, State};
use crate::certificate::Certificate;
use crate::linalg::scratch::{Arena, Pool};
use crate::methods::interior::Interior;
use crate::methods::iterate::Iterate;
use crate::methods::primal::Primal;
use crate::objective::FactoredObjective;
use crate::options::Settings;
use crate::problem::{Constraints, Shape};

/// Everything that a solve works on.
pub struct Engine<'a> {
    pub(super) shape: Shape,
    pub(super) objective: FactoredObjective<'a>,
    pub(super) constraints: Constraints<'a>,
    pub(super) certificate: Certificate<'a>,
    pub(super) primal: Primal<'a>,
    pub(super) interior: Interior,
    pub(super) iterate: Iterate<'a>,
    /// The last answer.
    pub answer: Answer<'a>,
    pub(super) fast: FastMethods<'a>,
    pub(super) source: Source,
    pub(super) unit_choice: UnitChoice,
    /// False for a dense copy of a sparse problem.
    pub(super) may_take_sparse_route: bool,
}

/// Whether the units of the loaded problem have been chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum UnitChoice {
    /// The caller's serve until the primal method is needed.
    PutOff,
    Made,
}

/// Which method gave the last answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    /// Its working set is the iterate's, and has no factors.
    FastMethod,
    /// The sparse method, for a copy of a dense problem. Its working set is the iterate's, and the certificate has not seen it.
    Sparse,
    /// Its factors are those of the answer. It may go on from them if that was a minimum.
    Primal { may_resume: bool },
}

impl<'a> Engine<'a> {
    #[inline]
    pub(super) fn carve(
        arena: &mut Arena<'a>,
        states: &mut Pool<'a, State>,
        shape: Shape,
        options: &Settings,
        wanted: FactorWanted,
    ) -> Self {
        Self {
            shape,
            answer: Answer::carve(arena, states, shape),
            iterate: Iterate::carve(arena, states, shape),
            certificate: Certificate::carve(arena, shape),
            constraints: Constraints::carve(arena, shape),
            objective: FactoredObjective::carve(arena, shape),
            fast: FastMethods::carve(arena, shape, options, wanted),
            primal: Primal::carve(arena, states, if shape.is_sparse { Shape::new(shape.kind, 0, 0, 0) } else { shape }),
            interior: Interior::default(),
            source: Source::FastMethod,
            unit_choice: UnitChoice::PutOff,
            may_take_sparse_route: true,
        }
    }

    pub(super) fn has_primal_factors(&self) -> bool {
        matches!(self.source, Source::Primal { .. })
    }

    /// The working set of the last candidate.
    pub(super) fn states(&self) -> &[State] {
        if self.has_primal_factors() { self.primal.set.states } else { self.iterate.states }
    }
}

/// The problem as the certificate reads it. It borrows only what it names.
macro_rules! data {
    ($engine:expr, $problem:expr, $options:expr) => {
        $crate::certificate::ProblemData {
            problem: $problem,
            objective: &$engine.objective,
            constraints: &$engine.constraints,
            options: $options,
        }
    };
}
pub(super) use data;
