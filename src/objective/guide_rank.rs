//! The rank by the guide's default Rank Tolerance, which only the printout asks for.

use super::FactoredObjective;
use super::conditioning::ESTIMATE_MARGIN;
use crate::linalg::pivoted_qr::{PivotedQr, Rows};
use crate::linalg::rank::RankTest;
use crate::linalg::scratch::{Arena, Scratch};
use crate::linalg::trapezoid::Trapezoid;
use crate::linalg::vector::max_abs;
use crate::options::Settings;
use crate::real::Real;

impl FactoredObjective<'_> {
    /// That rank, if it is lower than ours and the caller has set no tolerance. The factor is for `x / units`.
    ///
    /// `R'R = A'A`, so pivoted QR finds the same pivots in `R` as in `A`. It runs on a copy in the caller's
    /// units, unless the condition estimate clears every pivot. Without memory for the copy, the result is None.
    pub fn guide_rank(&self, units: &[Real]) -> Option<usize> {
        let (rank, n, tolerance) = (self.rank(), self.factor.width(), Settings::guide_rank_tolerance());
        if self.test != RankTest::Rounding || rank == 0 {
            return None;
        }
        let norms: Vec<Real> = self.order.iter().map(|&j| self.column_norms[j] / units[j]).collect();
        let largest = max_abs(&norms);
        let count_above = |least: Real| norms[..rank].iter().filter(|&&norm| norm > least * largest).count();
        let guide_rank = if self.factor.is_diagonal() {
            count_above(tolerance)
        } else if count_above(ESTIMATE_MARGIN * self.condition * tolerance) == rank {
            rank
        } else {
            let mut scratch = Scratch::sized_for(|arena| _ = carve(arena, rank, n)).ok()?;
            let (mut copy, mut qr, order) = carve(&mut scratch.arena(&mut [], &mut []), rank, n);
            copy.rows.clear(0..rank);
            copy.use_rows(rank);
            for i in 0..rank {
                (i..n).for_each(|k| copy.rows[i][k] = self.factor.entry(i, k) / units[self.order[k]]);
            }
            qr.factor(&mut copy, order, RankTest::Tolerance(tolerance), Rows::Even, 0);
            copy.height()
        };
        (guide_rank < rank).then_some(guide_rank)
    }
}

fn carve<'a>(arena: &mut Arena<'a>, height: usize, width: usize) -> (Trapezoid<'a>, PivotedQr<'a>, &'a mut [usize]) {
    (Trapezoid::carve(arena, height, width), PivotedQr::carve(arena, height, width), arena.indices.take(width))
}
