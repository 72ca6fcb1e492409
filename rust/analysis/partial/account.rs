//! What is known of each group of the relaxed program.
//!
//! Some terms are *set aside*. Callers never see them, and they are added once to the bound of the analysed function.
//! That keeps the linear programs small. Under a stack metric these are the terms over unknowns alone, since a group is
//! on the stack only once at a time. Under the others they are the terms that count the whole run: the rounds of a
//! recursion, and what one line gets from a source. So `rounds * length(line)` becomes `sum(length(line))`.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Relaxation;
use super::hidden::{HIDDEN, adopt, join, split};
use crate::analysis::algebra::{Atoms, Monomial, Numbering, Polynomial};
use crate::analysis::groups::{Group, GroupId};
use crate::analysis::summaries::{Lemmas, Peak};
use crate::analysis::{Job, Mode, Stop};
use crate::measure::Variable;
use crate::outcome::{Gap, Named, Origin, Unknown};
use crate::program::{InstanceId, Operation};

/// A callee with more unknowns than this is named in place of them, so that a bound stays short enough to read.
const MOST_UNKNOWNS_OF_A_CALLEE: usize = 24;

/// The same for the unknown sizes that a caller's linear program would have to carry.
const MOST_HIDDEN_ATOMS: usize = 6;

/// What a size of the hidden parameter means in a term that is set aside.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reading {
    Largest,
    Sum,
}

#[derive(Default)]
pub struct Account {
    /// For each member, without the terms that are set aside. Empty if the group has no partial bound.
    pub peaks: Vec<Arc<Peak>>,
    /// The costs that are left out, here or in a callee.
    pub left_out: BTreeSet<Named>,
    /// The terms that this group and its callees have set aside, over [`HIDDEN`].
    pub aside: BTreeMap<(GroupId, Reading), Arc<Lemmas>>,
    /// Whether the peaks are the strict ones.
    is_strict: bool,
    /// Whether callers see the peaks. If not, they see 0 and name the function.
    is_shown: bool,
}

/// The bounds of a group's members while they are put together, over [`HIDDEN`].
#[derive(Default)]
pub struct Draft {
    pub atoms: Numbering,
    pub peaks: Vec<Polynomial>,
    /// What is set aside, under each [`Reading`].
    pub largest: Polynomial,
    pub sums: Polynomial,
}

impl Draft {
    /// Whether it speaks of no argument.
    pub fn is_hidden(&self, monomial: &Monomial) -> bool {
        monomial.atoms().all(|atom| self.atoms[atom].variables().iter().all(|&variable| variable == HIDDEN))
    }
}

impl<'a> Job<'a> {
    /// The peak that a caller in the relaxed program uses.
    pub(in crate::analysis) fn partial_peak(
        &mut self,
        relaxation: &'a Relaxation<'a>,
        id: InstanceId,
    ) -> Result<Arc<Peak>, Stop> {
        let account = self.account(relaxation, id)?;
        let peak = account.peaks.get(self.analysis.groups.position(id)).filter(|_| account.is_shown);
        Ok(peak.cloned().unwrap_or_else(|| Peak::plain(Lemmas::new(&Atoms::default(), &Polynomial::zero(), &[]))))
    }

    pub(in crate::analysis) fn has_strict_peak(
        &mut self,
        relaxation: &'a Relaxation<'a>,
        id: InstanceId,
    ) -> Result<bool, Stop> {
        Ok(self.account(relaxation, id)?.is_strict)
    }

    pub(super) fn account(&mut self, relaxation: &'a Relaxation<'a>, id: InstanceId) -> Result<Arc<Account>, Stop> {
        let group = self.group_of(id);
        relaxation.accounts.get(group.id, || self.open_account(relaxation, group).map(Arc::new))
    }

    fn open_account(&mut self, relaxation: &'a Relaxation<'a>, group: &Group) -> Result<Account, Stop> {
        let mode = self.partial_mode();
        let strict =
            self.asking(relaxation.strict, |job| group.members.iter().map(|&member| job.peak(member, mode)).collect());
        let reason = match strict {
            Ok(peaks) => {
                return Ok(Account { peaks, is_strict: true, is_shown: true, ..Account::default() });
            }
            Err(Stop::Failed(reason)) => reason,
            Err(stop) => return Err(stop),
        };

        let strict_group = |id| relaxation.strict.groups.of(id);
        if strict_group(group.members[0]).is_too_large_to_relax() {
            return Ok(Account::default());
        }
        let mut account = Account { left_out: unknown_costs(relaxation, group), ..Account::default() };
        let mut callees_are_strict = true;
        for &callee in &group.callees {
            let theirs = self.account(relaxation, callee)?;
            callees_are_strict &= theirs.is_strict;
            // The rounds inside `input_line` mean nothing to its caller. Frames that pile up there do.
            let is_internal = strict_group(callee).is_standard
                && !strict_group(group.members[0]).is_standard
                && mode != Mode::Transient;
            if theirs.is_shown && theirs.unknowns() <= if is_internal { 0 } else { MOST_UNKNOWNS_OF_A_CALLEE } {
                account.left_out.extend(theirs.left_out.iter().cloned());
                account.aside.extend(theirs.aside.clone());
            } else {
                account.left_out.insert(relaxation.function(callee, None));
            }
        }

        // The relaxed code would fail as the strict code did.
        let is_hopeless = callees_are_strict
            && account.left_out.is_empty()
            && group.recursive
            && matches!(reason.origin, Origin::NoPolynomial { .. } | Origin::Limit(_));
        let whole = if is_hopeless { None } else { self.whole_draft(relaxation, group)? };
        let draft = if whole.is_some() { whole } else { self.draft_of_rounds(relaxation, group)? };
        Ok(draft.map_or_else(Account::default, |draft| self.close_account(account, group, draft)))
    }

    fn whole_draft(&mut self, relaxation: &Relaxation, group: &Group) -> Result<Option<Draft>, Stop> {
        let mut draft = Draft::default();
        let Some(peaks) = self.relaxed_peaks(group, &mut draft.atoms)? else { return Ok(None) };
        for (&member, peak) in group.members.iter().zip(peaks) {
            // A recursion reads many times, and its peak does not tell the reads apart.
            let peak = if group.recursive { peak } else { self.without_sums(relaxation, member, peak, &mut draft)? };
            draft.peaks.push(peak);
        }
        Ok(Some(draft))
    }

    /// The peak of each member, by the rules. `None` if they find none.
    pub(super) fn relaxed_peaks(
        &mut self,
        group: &Group,
        atoms: &mut Numbering,
    ) -> Result<Option<Vec<Polynomial>>, Stop> {
        let mode = self.partial_mode();
        if self.is_too_large(group) && (mode != Mode::Transient || self.constant_stack(group)?.is_none()) {
            return Ok(None);
        }
        let peaks = match self.group_peaks(group, mode) {
            Ok(peaks) => peaks,
            Err(Stop::Failed(_) | Stop::Limit(_)) => return Ok(None),
            Err(stop) => return Err(stop),
        };
        let adopted = group.members.iter().zip(peaks).map(|(&member, peak)| {
            let (lemmas, hidden) = (&peak.lemmas, self.hidden_of(member));
            let is_plain = |lemma: &&Polynomial| {
                lemma.atoms().all(|atom| !lemmas.atoms[atom].mentions(hidden))
                    && lemma.monomials().all(|monomial| lemmas.atoms.degree(monomial) <= peak.degree)
            };
            adopt(atoms, lemmas, lemmas.iter().find(is_plain).unwrap_or(lemmas.best()), hidden, HIDDEN)
        });
        Ok(Some(adopted.collect()))
    }

    pub(super) fn hidden_of(&self, id: InstanceId) -> Variable {
        self.instance(id).arity as Variable - 1
    }

    /// Sets aside the terms over the member's own sources. The peak must be that of one run of its body.
    pub(super) fn without_sums(
        &mut self,
        relaxation: &Relaxation,
        member: InstanceId,
        peak: Polynomial,
        draft: &mut Draft,
    ) -> Result<Polynomial, Stop> {
        if self.partial_mode() == Mode::Transient {
            return Ok(peak);
        }
        let mut summed = Vec::new();
        for monomial in peak.monomials() {
            if self.is_of_one_source(relaxation, member, &draft.atoms, monomial)? {
                summed.push(monomial);
            }
        }
        let (sums, rest) = split(&peak, |monomial| summed.contains(&monomial));
        draft.sums.add(&1.into(), &sums);
        Ok(rest)
    }

    fn close_account(&self, mut account: Account, group: &Group, mut draft: Draft) -> Account {
        if self.partial_mode() == Mode::Transient {
            let is_aside = |monomial: &Monomial| !monomial.is_one() && draft.is_hidden(monomial);
            let (asides, peaks): (Vec<_>, _) = draft.peaks.iter().map(|peak| split(peak, is_aside)).unzip();
            (draft.largest, draft.peaks) = (join(&asides), peaks);
        }
        let Draft { atoms, peaks, largest, sums } = draft;
        for (reading, terms) in [(Reading::Largest, largest), (Reading::Sum, sums)] {
            if !terms.is_zero() {
                account.aside.insert((group.id, reading), Arc::new(Lemmas::new(&atoms, &terms, &[])));
            }
        }

        account.is_shown = true;
        for (&member, peak) in group.members.iter().zip(&peaks) {
            let (shared, mut own) = (Lemmas::new(&atoms, peak, &[]), Numbering::default());
            let lemma = adopt(&mut own, &shared, shared.best(), HIDDEN, self.hidden_of(member));
            let peak = Peak::plain(Lemmas::new(&own, &lemma, &[]));
            account.is_shown &= shared.atoms.iter().filter(|atom| atom.mentions(HIDDEN)).count() <= MOST_HIDDEN_ATOMS
                && peak.degree <= self.settings().degree;
            account.peaks.push(peak);
        }
        account
    }
}

impl Account {
    fn unknowns(&self) -> usize {
        self.left_out.len() + self.aside.values().map(|terms| terms.atoms.iter().count()).sum::<usize>()
    }
}

/// Those in the group's own code, with the callees that the relaxed program leaves out.
fn unknown_costs(relaxation: &Relaxation, group: &Group) -> BTreeSet<Named> {
    let mut costs = BTreeSet::new();
    for &member in &group.members {
        for statement in relaxation.instance(member).body.block.all_statements() {
            match &statement.operation {
                Operation::Unknown(unknown) => {
                    let Unknown { origin, location } = Unknown::clone(unknown);
                    costs.insert(Named { location, stands_for: Gap::Cost(origin) });
                }
                Operation::Call(call) if !call.free && relaxation.relaxed.leaves_out(member, call.callee) => {
                    costs.insert(relaxation.function(call.callee, None));
                }
                _ => {}
            }
        }
    }
    costs
}
