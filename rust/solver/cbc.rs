//! CBC through good_lp, which holds a global lock around it and starts each solve afresh.

use std::time::Instant;

use good_lp::{Expression, ProblemVariables, Solution, SolutionStatus, SolverModel, coin_cbc, variable};

use super::backend::{Backend, Problem};

pub struct Cbc {
    pub deadline: Instant,
}

impl Backend for Cbc {
    fn solve(&mut self, problem: &Problem) -> Option<Vec<f64>> {
        let mut variables = ProblemVariables::new();
        let ranges = problem.column_lower.iter().zip(&problem.column_upper);
        let columns: Vec<_> = ranges.map(|(&lower, &upper)| variables.add(variable().min(lower).max(upper))).collect();
        let objective: Expression = problem.objective.iter().zip(&columns).map(|(&cost, &column)| cost * column).sum();
        let mut model = variables.minimise(objective).using(coin_cbc);
        model.set_parameter("log", "0");
        model.set_parameter("slog", "0");
        // By default the limit is on processor time, which other threads use up too. It ends just after the deadline.
        model.set_parameter("timeMode", "elapsed");
        let seconds = self.deadline.saturating_duration_since(Instant::now()).as_secs_f64() + 0.01;
        model.set_parameter("seconds", &seconds.to_string());
        model.as_inner_mut().set_log_level(0);
        for ((terms, &lower), &upper) in problem.rows.iter().zip(&problem.row_lower).zip(&problem.row_upper) {
            let row: Expression = terms.iter().map(|&(column, value)| value * columns[column]).sum();
            if lower.is_finite() {
                model.add_constraint(row.clone().geq(lower));
            }
            if upper.is_finite() {
                model.add_constraint(row.leq(upper));
            }
        }
        let solution = model.solve().ok()?;
        matches!(solution.status(), SolutionStatus::Optimal)
            .then(|| columns.iter().map(|&column| solution.value(column)).collect())
    }
}
