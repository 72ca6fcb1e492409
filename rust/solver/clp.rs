//! Clp through its C interface. Unlike CBC's entry point it keeps its state in the model, so jobs need no lock.

use std::ffi::{c_int, c_void};
use std::time::Instant;

use super::backend::{Backend, Problem};

type Model = *mut c_void;

unsafe extern "C" {
    fn Clp_newModel() -> Model;
    fn Clp_deleteModel(model: Model);
    fn Clp_setLogLevel(model: Model, level: c_int);
    fn Clp_scaling(model: Model, mode: c_int);
    fn Clp_setMaximumIterations(model: Model, iterations: c_int);
    fn Clp_loadProblem(
        model: Model,
        columns: c_int,
        rows: c_int,
        starts: *const c_int,
        indices: *const c_int,
        values: *const f64,
        column_lower: *const f64,
        column_upper: *const f64,
        objective: *const f64,
        row_lower: *const f64,
        row_upper: *const f64,
    );
    fn Clp_chgObjCoefficients(model: Model, objective: *const f64);
    fn Clp_chgColumnLower(model: Model, lower: *const f64);
    fn Clp_chgColumnUpper(model: Model, upper: *const f64);
    fn Clp_chgRowLower(model: Model, lower: *const f64);
    fn Clp_chgRowUpper(model: Model, upper: *const f64);
    fn Clp_dual(model: Model, values_pass: c_int) -> c_int;
    fn Clp_primal(model: Model, values_pass: c_int) -> c_int;
    fn Clp_status(model: Model) -> c_int;
    fn Clp_getColSolution(model: Model) -> *const f64;
}

const OPTIMAL: c_int = 0;
const INFEASIBLE: c_int = 1;
const PAUSED: c_int = 3;

/// Clp's own time limit counts the processor time of every thread since the process started. So it is paused after
/// this many iterations, which few problems reach, and the clock is read here.
const ITERATIONS_BETWEEN_PAUSES: c_int = 20_000;

pub struct Simplex {
    model: Model,
    columns: usize,
    rows: usize,
    last_objective: Option<Vec<f64>>,
    has_free_columns: bool,
    deadline: Instant,
}

impl Simplex {
    pub fn load(problem: &Problem, deadline: Instant) -> Self {
        let (columns, rows) = (problem.objective.len(), problem.rows.len());
        let mut by_column = vec![Vec::new(); columns];
        for (row, terms) in problem.rows.iter().enumerate() {
            for &(column, value) in terms {
                by_column[column].push((row as c_int, value));
            }
        }
        let mut starts = vec![0];
        for entries in &by_column {
            starts.push(starts[starts.len() - 1] + entries.len() as c_int);
        }
        let (indices, values): (Vec<c_int>, Vec<f64>) = by_column.into_iter().flatten().unzip();
        let unset = std::ptr::null();
        // SAFETY: the arrays describe a `rows` by `columns` matrix, which Clp copies. It accepts null ranges.
        let model = unsafe {
            let model = Clp_newModel();
            Clp_setLogLevel(model, 0);
            Clp_scaling(model, 0);
            Clp_setMaximumIterations(model, ITERATIONS_BETWEEN_PAUSES);
            let (starts, indices, values) = (starts.as_ptr(), indices.as_ptr(), values.as_ptr());
            let (columns, rows) = (columns as c_int, rows as c_int);
            Clp_loadProblem(model, columns, rows, starts, indices, values, unset, unset, unset, unset, unset);
            model
        };
        let has_free_columns = problem.column_lower.iter().any(|lower| lower.is_infinite());
        Self { model, columns, rows, last_objective: None, has_free_columns, deadline }
    }
}

impl Backend for Simplex {
    fn solve(&mut self, problem: &Problem) -> Option<Vec<f64>> {
        let by_column = [&problem.objective, &problem.column_lower, &problem.column_upper];
        let by_row = [&problem.row_lower, &problem.row_upper];
        if by_column.iter().any(|values| values.len() != self.columns)
            || by_row.iter().any(|values| values.len() != self.rows)
        {
            return None;
        }
        // The last basis stays primal feasible under a new objective, and dual feasible under new ranges.
        let new_objective =
            self.last_objective.replace(problem.objective.clone()).is_some_and(|last| last != problem.objective);
        // SAFETY: the model is live, and each array has the length that it was loaded with.
        unsafe {
            Clp_chgObjCoefficients(self.model, problem.objective.as_ptr());
            Clp_chgColumnLower(self.model, problem.column_lower.as_ptr());
            Clp_chgColumnUpper(self.model, problem.column_upper.as_ptr());
            Clp_chgRowLower(self.model, problem.row_lower.as_ptr());
            Clp_chgRowUpper(self.model, problem.row_upper.as_ptr());
            // The dual simplex boxes free columns in, and can then report a corner of the box.
            let primal = new_objective || self.has_free_columns;
            let [first, second] = if primal { [Clp_primal, Clp_dual] } else { [Clp_dual, Clp_primal] };
            for method in [first, second] {
                method(self.model, 0);
                while Clp_status(self.model) == PAUSED && Instant::now() < self.deadline {
                    method(self.model, 0);
                }
                if [OPTIMAL, INFEASIBLE, PAUSED].contains(&Clp_status(self.model)) {
                    break;
                }
            }
            (Clp_status(self.model) == OPTIMAL)
                .then(|| std::slice::from_raw_parts(Clp_getColSolution(self.model), self.columns).to_vec())
        }
    }
}

impl Drop for Simplex {
    fn drop(&mut self) {
        // SAFETY: the model came from `Clp_newModel`, and nothing else holds it.
        unsafe { Clp_deleteModel(self.model) }
    }
}
