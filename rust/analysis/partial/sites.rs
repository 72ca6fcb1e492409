//! What each size of the hidden parameter stands for in the source.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Relaxation;
use super::hidden::HIDDEN;
use crate::analysis::algebra::{Atom, Atoms, Monomial};
use crate::analysis::{Job, Stop};
use crate::measure::{MEASURED, Measure, Variable};
use crate::outcome::{Gap, Limit, Name, Named, Origin, Source};
use crate::program::{Block, Call, Instance, InstanceId, Operation, Site, Statement};

impl<'a> Relaxation<'a> {
    /// As the strict program has it.
    pub(super) fn instance(&self, id: InstanceId) -> &'a Instance {
        &self.strict.program.instances[id]
    }

    /// The site that an atom speaks of, and its measure there. `None` unless it is of one field of [`HIDDEN`].
    pub(super) fn site_of(&self, atom: &Atom) -> Option<(Site, Measure)> {
        match atom {
            Atom::Of(HIDDEN, Measure::Field(slot, inner)) => Some((self.relaxed.site(slot)?, Measure::clone(inner))),
            Atom::Integer(linear) => {
                let slot = linear.terms.first()?.0.path.first()?;
                let mut inner = linear.clone();
                for (quantity, _) in &mut inner.terms {
                    if quantity.variable != HIDDEN || quantity.path.first() != Some(slot) {
                        return None;
                    }
                    quantity.variable = MEASURED;
                    quantity.path.remove(0);
                }
                Some((self.relaxed.site(slot)?, Measure::Integer(inner)))
            }
            Atom::Of(..) | Atom::Joint(_) | Atom::Fresh(_) | Atom::Log | Atom::Halvings => None,
        }
    }

    /// A function whose whole cost is left out.
    pub(super) fn function(&self, id: InstanceId, limit: Option<Limit>) -> Named {
        let instance = self.instance(id);
        let stands_for = Gap::Function { name: instance.name_in_unit().into(), limit };
        Named { location: instance.location(instance.span), stands_for }
    }

    pub(super) fn named(&self, site: Site) -> Named {
        let (Site::Variable(id, _) | Site::Rounds(id)) = site;
        let instance = self.instance(id);
        let function = Name::from(instance.name_in_unit());
        let (stands_for, span) = match site {
            Site::Rounds(_) => (Gap::Rounds { function, others: self.others_in_cycle(id) }, instance.span),
            Site::Variable(_, variable) => {
                let name = instance.variable_name(variable).map(Arc::from);
                match (instance.untraced(variable), call_for(instance, variable)) {
                    // It stands for a cost that no declaration covers, and has no size.
                    (Some((value, span)), _) if matches!(value.source, Source::Excluded(_)) => {
                        (Gap::Cost(Origin::Size(value)), span)
                    }
                    (Some((value, span)), _) => (Gap::Value(value), span),
                    (_, Some((statement, call))) if is_global(call) => {
                        (Gap::Global(call.written.clone()), statement.span)
                    }
                    (_, Some((statement, call))) => {
                        (Gap::Result { callee: call.written.clone(), variable: name }, statement.span)
                    }
                    (None, None) => (Gap::Variable { function, name }, instance.span),
                }
            }
        };
        Named { location: instance.location(span), stands_for }
    }

    /// The functions whose rounds count with this one's, each once however often it is specialised.
    fn others_in_cycle(&self, id: InstanceId) -> Vec<Name> {
        let code = |id: InstanceId| (&self.instance(id).name, self.instance(id).span);
        let members = self.strict.groups.of(id).members.iter().filter(|&&member| code(member) != code(id));
        let names: BTreeSet<_> = members.map(|&member| self.instance(member).name_in_unit()).collect();
        names.into_iter().map(Name::from).collect()
    }
}

fn call_for(instance: &Instance, target: Variable) -> Option<(&Statement, &Call)> {
    instance.body.block.calls().find(|(_, call)| call.target == target)
}

fn is_global(call: &Call) -> bool {
    call.free && call.arguments.is_empty()
}

/// Whether a callback may bind the variable many times in one run of the body.
fn may_repeat(instance: &Instance, variable: Variable) -> bool {
    let span = instance.untraced(variable).map(|(_, span)| span);
    let binds = |block: &Block| block.calls().any(|(_, call)| call.target == variable);
    instance.body.block.all_statements().into_iter().any(|statement| match &statement.operation {
        // No statement binds an unknown value, but a callback's block has the span of the call that it belongs to.
        Operation::Callback { block, .. } => binds(block) || span == Some(statement.span),
        _ => false,
    })
}

impl Job<'_> {
    /// Whether the monomial speaks only of one value, which a run of the member's body gets from a source at most once.
    pub(super) fn is_of_one_source(
        &mut self,
        relaxation: &Relaxation,
        member: InstanceId,
        atoms: &Atoms,
        monomial: &Monomial,
    ) -> Result<bool, Stop> {
        let sites: Option<Vec<_>> = monomial.atoms().map(|atom| relaxation.site_of(&atoms[atom])).collect();
        let Some([(site @ Site::Variable(owner, variable), measure), others @ ..]) = sites.as_deref() else {
            return Ok(false);
        };
        let instance = relaxation.instance(member);
        if *owner != member || others.iter().any(|(other, _)| other != site) || may_repeat(instance, *variable) {
            return Ok(false);
        }
        if let Some((value, _)) = instance.untraced(*variable) {
            return Ok(matches!(value.source, Source::Result(_)));
        }
        let Some((_, call)) = call_for(instance, *variable).filter(|(_, call)| !is_global(call)) else {
            return Ok(false);
        };
        if measure.is_max() || relaxation.relaxed.leaves_out(member, call.callee) {
            return Ok(false);
        }
        // A sum over the reads of one cell would be true too, but would hide that the same data is walked each time.
        let summary = self.size(call.callee, std::slice::from_ref(measure), measure.degree(), false)?;
        let origin = summary.unknown_size.as_ref().map(|unknown| &unknown.origin);
        Ok(!matches!(origin, Some(Origin::Size(value)) if value.source.is_mutable()))
    }
}
