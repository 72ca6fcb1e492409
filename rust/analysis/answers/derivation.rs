//! A solved walk over one function, for `explain --derivation`.

use super::formulas::formula;
use crate::analysis::algebra::{Atom, Atoms, RESULT, Worldview, solved};
use crate::analysis::rules::{Hypothesis, Pass, Traced};
use crate::analysis::summaries::levels;
use crate::analysis::{Job, Mode, Stop};
use crate::formula::Formula;
use crate::outcome::{self, Action, Derivation, DerivationStep};
use crate::program::{Instance, InstanceId, Operation};
use crate::rational::Rational;
use crate::solver::{Expression, System};

/// A solution of a pass, and what is needed to show it.
struct Solved<'s> {
    atoms: &'s Atoms,
    solution: Vec<Rational>,
    mode: Mode,
    /// For each variable.
    names: Vec<String>,
}

impl Job<'_> {
    pub fn derivation(&mut self, root: InstanceId, parameters: &[String]) -> Option<Derivation> {
        self.derive(root, parameters).ok().flatten()
    }

    fn derive(&mut self, root: InstanceId, parameters: &[String]) -> Result<Option<Derivation>, Stop> {
        let degree = self.finite_peak(root)?.searched;
        let mut pass = self.peak_pass(root, degree)?;
        pass.traces = true;
        let hypothesis = pass.hypothesis(root, None)?;
        pass.run()?;
        let Pass { system, atoms, trace, .. } = pass;

        let mut levels = levels(&atoms, &hypothesis.takes.iter().collect::<Vec<_>>());
        // Among the derivations of the best bound, the one that moves the least potential reads best.
        levels.push(potential_moved(&system));
        let Some(solution) = self.solver.minimise(&system, &levels)? else { return Ok(None) };

        let (instance, mode) = (self.instance(root), self.mode_of(root));
        let solved = Solved { atoms: &atoms, solution, mode, names: variable_names(instance, parameters) };
        let argument = solved.potential(&Worldview::of_terms(&hypothesis.takes));
        let remainder = match mode {
            // Every frame comes back.
            Mode::Transient => argument.clone(),
            Mode::Monotone | Mode::Signed => &argument - &self.net_formula(root, degree, &argument)?,
        };
        let mut steps: Vec<_> = trace.iter().rev().filter_map(|traced| solved.step(instance, traced)).collect();
        steps.sort_by_key(|step| step.location.range.line);
        Ok(Some(Derivation {
            argument: argument.text(parameters),
            result: solved.result(&hypothesis),
            remainder: remainder.text(parameters),
            steps,
        }))
    }
}

/// The sum of all the unknowns that cannot be negative.
fn potential_moved(system: &System) -> Expression {
    let columns = (1..system.free.len() as u32).filter(|&column| !system.is_free(column));
    columns.map(|column| (column, Rational::ONE)).collect()
}

/// A distinct name for each variable.
fn variable_names(instance: &Instance, parameters: &[String]) -> Vec<String> {
    let mut names = parameters.to_vec();
    for at in parameters.len()..instance.body.values.len() {
        let name = instance.variable_name(at as u32).map_or_else(|| format!("v{at}"), str::to_owned);
        names.push(if names.contains(&name) { format!("{name}_{at}") } else { name });
    }
    names
}

impl Solved<'_> {
    fn potential(&self, view: &Worldview) -> Formula {
        formula(self.atoms, &view.solved(&self.solution))
    }

    /// The potential on the result. A formula speaks only of arguments, so the result poses as the first.
    fn result(&self, hypothesis: &Hypothesis) -> String {
        let as_argument = |atom: &Atom| match atom.measure_of(RESULT) {
            Some(measure) => Atom::new(0, &measure),
            None => atom.clone(),
        };
        let atoms: Atoms = self.atoms.iter().map(as_argument).collect();
        formula(&atoms, &solved(&hypothesis.gives, &self.solution)).text(&["result".to_owned()])
    }

    /// `None` for a statement that is not shown, or before which nothing is needed.
    fn step(&self, instance: &Instance, Traced { statement, before, paying }: &Traced) -> Option<DerivationStep> {
        let action = match &statement.operation {
            Operation::Call(call) => Action::Call(call.written.clone()),
            Operation::Charge(_) => Action::Charge,
            Operation::Construct { constructor, .. } => Action::Build(constructor.label()),
            Operation::Unpack { subject, constructor, .. } => {
                Action::Match { subject: self.names[*subject as usize].clone(), constructor: constructor.label() }
            }
            Operation::Assume => Action::Guard,
            _ => return None,
        };
        let others_tunnel = !paying.is_empty() && self.mode != Mode::Monotone;
        let mut worldviews: Vec<outcome::Worldview> = Vec::new();
        for view in paying.iter().chain(before) {
            let potential = self.potential(view);
            let pays = paying.iter().any(|payer| payer.has_same_monomials(view) && self.potential(payer) == potential);
            let (potential, tunnels) = (potential.text(&self.names), others_tunnel && !pays);
            if !worldviews.iter().any(|shown| shown.potential == potential && shown.tunnels == tunnels) {
                worldviews.push(outcome::Worldview { potential, tunnels });
            }
        }
        let location = instance.location(statement.span);
        (!worldviews.is_empty()).then_some(DerivationStep { location, action, worldviews })
    }
}
