//! CBC through good_lp, which holds a global lock around it and starts each solve afresh.

use good_lp::{Expression, ProblemVariables, Solution, SolutionStatus, SolverModel, coin_cbc, variable};

use super::backend::{Backend, Problem};

pub struct Cbc {
    pub seconds: f64,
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
        model.set_parameter("seconds", &self.seconds.to_string());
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
