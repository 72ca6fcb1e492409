//! A solved walk over one function, for `explain --derivation`.

use super::bound::formula;
use super::pass::{Goal, Pass};
use super::summary::solved;
use super::worldview::Worldview;
use super::{Job, Mode, Outcome};
use crate::formula::Formula;
use crate::report::{self, Derivation, DerivationStep};
use crate::solver::Expression;
use crate::specialise::{InstanceId, Operation};

impl Job<'_> {
    pub fn derivation(&mut self, root: InstanceId, parameters: &[String]) -> Option<Derivation> {
        self.derive(root, parameters).ok().flatten()
    }

    fn derive(&mut self, root: InstanceId, parameters: &[String]) -> Outcome<Option<Derivation>> {
        let (mode, group, instance) = (self.mode_of(root), self.analysis.groups.of[root], self.instance(root));
        let peak = self.finite_peak(root)?;
        let mut purpose = self.purpose(group, mode)?.0;
        purpose.degree = peak.searched;
        let discovery = self.discover(&[root], &[], purpose)?;
        let mut pass = Pass::new(self, &discovery, group, Goal::Peak(mode), purpose.degree);
        pass.trace = Some(Vec::new());
        let hypothesis = pass.hypothesis(root, None)?;
        pass.run()?;
        let Pass { system, atoms, trace, .. } = pass;
        let mut levels = super::summary::levels(&atoms.all, &hypothesis.takes.iter().collect::<Vec<_>>());
        // Among the derivations of the best bound, the one that moves the least potential reads best.
        let moved = (1..system.free.len() as u32).filter(|&column| !system.is_free(column));
        levels.push(moved.map(|column| (column, 1.into())).collect::<Expression>());
        let Some(solution) = self.solver.minimise(&system, &levels)? else { return Ok(None) };

        let local = |at: usize| instance.variable_name(at as u32).map_or(format!("v{at}"), str::to_owned);
        let mut names = parameters.to_vec();
        for at in parameters.len()..instance.body.values.len() {
            names.push(if names.contains(&local(at)) { format!("{}_{at}", local(at)) } else { local(at) });
        }
        let value = |view: &Worldview| formula(&atoms.all, &solved(view.0.iter(), &solution));
        let argument = value(&Worldview(hypothesis.takes.iter().cloned().collect()));
        let as_argument: Vec<_> = atoms
            .all
            .iter()
            .map(|atom| {
                atom.measure_of(super::polynomial::RESULT)
                    .map_or(atom.clone(), |own| super::polynomial::Atom::new(0, &own))
            })
            .collect();
        let result = formula(&as_argument, &solved(hypothesis.gives.iter().map(|term| (&term.0, &term.1)), &solution));
        let net = match mode {
            Mode::Transient => Formula::default(),
            _ => self.net_formula(root, peak.searched)?.unwrap_or_else(|| argument.clone()),
        };
        let mut steps = Vec::new();
        for step in trace.unwrap_or_default().into_iter().rev() {
            let action = match &step.statement.operation {
                Operation::Call(call) => format!("call {}", call.written),
                Operation::Charge(_) => "charge".to_owned(),
                Operation::Construct { constructor, .. } => format!("build {}", constructor.label()),
                Operation::Unpack { subject, constructor, .. } => {
                    format!("match {} with {}", names[*subject as usize], constructor.label())
                }
                Operation::Assume => "guard".to_owned(),
                _ => continue,
            };
            let mut worldviews: Vec<report::Worldview> = Vec::new();
            for (at, view) in step.paying.iter().chain(&step.before).enumerate() {
                let potential = value(view).text(&names);
                let pays = at < step.paying.len()
                    || step.paying.iter().any(|own| own.0.keys().eq(view.0.keys()) && value(own) == value(view));
                let tunnels = !pays && !step.paying.is_empty() && mode != Mode::Monotone;
                if worldviews.iter().all(|own| (&own.potential, own.tunnels) != (&potential, tunnels)) {
                    worldviews.push(report::Worldview { potential, tunnels });
                }
            }
            if !worldviews.is_empty() {
                steps.push(DerivationStep { location: instance.location(step.statement.span), action, worldviews });
            }
        }
        steps.sort_by_key(|step| step.location.range.line);
        Ok(Some(Derivation {
            argument: argument.text(parameters),
            result: result.text(&["result".to_owned()]),
            remainder: (&argument - &net).text(parameters),
            steps,
        }))
    }
}
