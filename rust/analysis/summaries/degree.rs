//! The search for the lowest degree at which a group has a peak. Each degree costs several times the one before, so the
//! search ends early where the next is unlikely to help.

use std::sync::Arc;

use super::attempt::{Attempt, Effort, Prospect};
use super::{Blame, Peak};
use crate::analysis::demand::Purpose;
use crate::analysis::groups::Group;
use crate::analysis::{Job, Mode, Stop};

/// The degree is raised only after a pass of at most this many rows. That trades the bounds of large groups whose
/// degree is higher than their callees' for the time spent on those that have none.
const MOST_ROWS_TO_RAISE: usize = 2500;

/// The same where a higher degree seldom helps, so that only a very cheap try is made.
const MOST_ROWS_TO_RAISE_IN_DOUBT: usize = 250;

/// Whether a pass at the next degree is worth its time.
fn is_worth_raising(rows: usize, mode: Mode, degree: u32, blame: &Blame) -> bool {
    // A stack is rarely deeper than quadratic.
    let in_doubt = blame.unknown_size.is_some() || (mode == Mode::Transient && degree > 1);
    rows <= if in_doubt { MOST_ROWS_TO_RAISE_IN_DOUBT } else { MOST_ROWS_TO_RAISE }
}

impl Job<'_> {
    /// Starts at the degree of `purpose`.
    pub(super) fn search_degrees(
        &mut self,
        group: &Group,
        mode: Mode,
        purpose: Purpose,
    ) -> Result<Vec<Arc<Peak>>, Stop> {
        let lowest = purpose.degree;
        let mut highest = self.settings().degree.min(lowest.saturating_add(self.budget(group).raises));
        let mut blame = Blame::default();
        let mut degree = lowest;

        let ruled_out = loop {
            if degree > highest {
                // A degree that was tried is ruled out, even if the search was cut to below it afterwards.
                break if degree > lowest { degree - 1 } else { highest };
            }
            let effort = if degree == lowest { Effort::Full } else { Effort::Speculative };
            let prospect = match self.attempt(group, mode, Purpose { degree, ..purpose }, effort) {
                Ok(Attempt::Found(peaks)) => return Ok(peaks),
                Ok(Attempt::Infeasible { blame: latest, prospect }) => {
                    blame.update(latest);
                    prospect
                }
                Err(Stop::Limit(limit)) if degree == lowest => {
                    return Err(Stop::Failed(self.instance(group.members[0]).at_limit(limit)));
                }
                Err(Stop::Limit(_)) => break degree - 1,
                Err(stop) => return Err(stop),
            };

            // A higher degree does not make an unknown size known. One more is tried, as the blame can be misplaced.
            if blame.unknown_size.is_some() {
                highest = highest.min(lowest + 1);
            }
            match prospect {
                Prospect::NothingToMeasure => {
                    blame.unknown_size = self.mutable_argument(group).or(blame.unknown_size);
                    break highest;
                }
                Prospect::Open { rows } | Prospect::Crowded { rows } => {
                    match is_worth_raising(rows, mode, degree, &blame) {
                        true => degree += 1,
                        false => break degree,
                    }
                }
            }
        };
        Err(Stop::Failed(self.reason_for(group, blame, ruled_out)))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_no_bound};

    #[test]
    fn the_degree_rises_above_that_of_the_callees() {
        let source = "
            let rec once = function [] -> () | _ :: rest -> Raml.tick 1.; once rest
            let rec repeat a b = match a with [] -> () | _ :: rest -> once b; repeat rest b";
        check(Metric::Ticks, source, "repeat", "length(a)*length(b)");
    }

    #[test]
    fn a_tree_with_a_list_in_each_of_many_constructors_has_a_sum_for_each() {
        let each = |line: fn(usize) -> String| (0..40).map(line).collect::<String>();
        let source = format!(
            "type t = Leaf {}
             let rec once = function [] -> () | _ :: rest -> Raml.tick 1.; once rest
             let rec walk = function Leaf -> () {}
             let two a b = walk (N0 ([a], N39 ([a; b], Leaf)))",
            each(|n| format!("| N{n} of int list * t ")),
            each(|n| format!("| N{n} (l, t) -> once l; walk t ")),
        );
        check(Metric::Ticks, &source, "two", "3");
    }

    #[test]
    fn the_search_ends_at_the_highest_degree() {
        let source = "let rec twice = function [] -> Raml.tick 1. | _ :: rest -> twice rest; twice rest";
        check_no_bound(Metric::Ticks, source, "twice", "degree 4 or less");
    }
}
