//! Repeating a silent solve allocates nothing.

use crate::generated::for_seeds;
use crate::support::build::{Plan, solvable};
use crate::support::legacy::solve_counting;

#[test]
fn a_repeated_solve_allocates_nothing() {
    for_seeds(200, |random, kind, options| {
        let largest = [10, 60, 180][random.below(3)];
        let plan = Plan::any(random, kind, largest);
        let (case, _) = solvable(random, plan);
        let (first, _) = solve_counting(&case, options);
        assert!(first.inform <= 1, "INFORM = {}", first.inform);
        assert_eq!(solve_counting(&case, options), (first, 0));
    });
}
