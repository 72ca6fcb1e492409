//! Finds the [`Postcondition`] of a function, or of a choice between blocks: the limits that hold on every way out.
//!
//! ```text
//! let rec skip s i = if i < String.length s && s.[i] = ' ' then skip s (i + 1) else i      the result is at least i
//! ```
//!
//! A recursive call is first taken never to return, and then to give what has been found so far, until that stays the same.
//! So the limits hold by induction on the calls that return.

use super::postcondition::{Limit, Postcondition};
use crate::ir;
use crate::measure::{Constructor, FamilyKind, Linear, Quantity, Slot, Variable};
use crate::program::{Call, End, Facts, Value};
use crate::specialise::translate::Translation;

/// Enough for `Some (token, position)`.
const DEEPEST_FIELD: usize = 2;

/// Each expression that a value is compared with takes two proofs for each way out.
const MOST_COMPARISONS: usize = 12;
const MOST_GUARDS: usize = 3;

/// A value on one way out: a part of a variable, with the facts that hold there.
#[derive(Clone)]
struct Sample {
    variable: Variable,
    path: Vec<Slot>,
    facts: Facts,
}

/// What a sample is known to be.
enum Form {
    Integer,
    /// One of these, or a constructor without fields.
    Cases(Vec<Constructor>),
    Opaque,
}

/// Its fields stay what they were, and are found by their paths.
fn is_plain(constructor: &Constructor) -> bool {
    let family = &constructor.family;
    family.kind == FamilyKind::Declared
        && !family.recursive
        && !constructor.has_mutable_field()
        && !constructor.case().is_polymorphic_variant()
}

impl Translation<'_, '_> {
    pub(super) fn has_postconditions(&self) -> bool {
        self.specialiser.linker.reading.has_postconditions
    }

    /// A model's result is only as large as the real one, and need not equal it.
    pub fn postcondition_of_body(&self, arity: usize, is_model: bool) -> Postcondition {
        match self.body.block.end {
            _ if !self.has_postconditions() || is_model => Postcondition::Anything,
            End::Yield(result) => self.common([(result, self.body.block.facts)], arity as Variable),
            End::Jump(..) | End::Raise => Postcondition::Never,
        }
    }

    pub fn note_result(&mut self, call: &Call) {
        if self.has_postconditions() {
            let actual =
                |linear: &Linear| self.body.instantiate(linear, |parameter| call.arguments[parameter as usize]);
            let postcondition = self.specialiser.instances.postcondition(call.callee).map(&actual);
            self.known.postconditions.insert(call.target, postcondition);
        }
    }

    /// The target is one of these values. The variables below `first_inner` are in scope for it too.
    pub fn note_either(
        &mut self,
        target: Variable,
        values: impl Iterator<Item = (Variable, Facts)>,
        first_inner: Variable,
    ) {
        if self.has_postconditions() {
            let postcondition = self.common(values, first_inner);
            self.known.postconditions.insert(target, postcondition);
        }
    }

    /// A limit becomes a fact only where its integer is used, since a proof looks at few facts.
    pub fn recall_limits(&mut self, operation: &ir::Operation) {
        if !self.has_postconditions() {
            return;
        }
        for operand in operation.operands() {
            let variable = self.variable(operand);
            let sample = self.resolved(Sample { variable, path: Vec::new(), facts: None });
            for fact in sample.map(|sample| self.limits_of(&sample)).unwrap_or_default() {
                self.assume_if_new(fact);
            }
        }
    }

    /// Before a recursive call: what a guard on a result says of the parameters, which alone can measure the recursion.
    pub fn assume_of_parameters(&mut self) {
        if !self.has_postconditions() {
            return;
        }
        let known = self.body.known(self.known.facts);
        let mut derived = Vec::new();
        for (at, fact) in known.iter().enumerate() {
            for (quantity, own) in fact.terms.iter().filter(|(quantity, _)| !self.is_parameter(quantity.variable)) {
                let cancels = |other: &&&Linear| other.terms.contains(&(quantity.clone(), -own));
                derived.extend(known[at + 1..].iter().filter(cancels).filter_map(|other| fact.plus(1, other)));
            }
        }
        derived.retain(|fact| fact.variables().all(|variable| self.is_parameter(variable)));
        for fact in derived {
            if !self.body.known(self.known.facts).contains(&&fact) && !fact.is_sum_of_lengths() {
                self.assume(fact);
            }
        }
    }

    pub(super) fn assume_if_new(&mut self, fact: Linear) {
        if !self.is_natural(&fact) {
            self.assume_or_raise([fact]);
        }
    }

    fn common(&self, values: impl IntoIterator<Item = (Variable, Facts)>, first_inner: Variable) -> Postcondition {
        let samples = values.into_iter().map(|(variable, facts)| Sample { variable, path: Vec::new(), facts });
        self.describe(samples.collect(), first_inner, DEEPEST_FIELD)
    }

    /// The same value, from the variable that is no alias and no part. `None` if there is no such value.
    fn resolved(&self, Sample { variable, path, facts }: Sample) -> Option<Sample> {
        let (variable, outer) = self.body.whole(variable);
        let sample = Sample { variable, path: [outer, path].concat(), facts };
        match (&self.body.values[variable as usize], &sample.path[..]) {
            (Value::Built(built, fields), [slot, rest @ ..]) => match slot.constructor.matches(built) {
                Some(true) => self.resolved(Sample { variable: fields[slot.field], path: rest.to_vec(), facts }),
                Some(false) => None,
                None => Some(sample),
            },
            (Value::Integer(linear), _) => {
                let is_absent = |(quantity, _): &(Quantity, i64)| {
                    self.known.postconditions.get(&quantity.variable) == Some(&Postcondition::Never)
                };
                (!linear.terms.iter().any(is_absent)).then_some(sample)
            }
            _ => (self.stated(&sample) != &Postcondition::Never).then_some(sample),
        }
    }

    fn stated(&self, sample: &Sample) -> &Postcondition {
        self.known.postconditions.get(&sample.variable).map_or(&Postcondition::Anything, |whole| whole.at(&sample.path))
    }

    fn limits_of(&self, sample: &Sample) -> Vec<Linear> {
        match (self.stated(sample), self.body.linear(sample.variable, &sample.path, false)) {
            (Postcondition::Integer(limits), Some(value)) => {
                limits.iter().filter_map(|limit| limit.on(&value)).collect()
            }
            _ => Vec::new(),
        }
    }

    fn form(&self, sample: &Sample) -> Form {
        let is_sample = |own: &Quantity| own.variable == sample.variable && own.path == sample.path && !own.length;
        let sums =
            self.body.values.iter().filter_map(|own| if let Value::Integer(sum) = own { Some(sum) } else { None });
        let mut terms = self.body.facts.iter().map(|(fact, _)| fact).chain(sums).flat_map(|linear| &linear.terms);
        match (&self.body.values[sample.variable as usize], self.stated(sample)) {
            (Value::Built(built, _), _) if sample.path.is_empty() => Form::Cases(vec![built.clone()]),
            (_, Postcondition::Cases(cases)) => Form::Cases(cases.iter().map(|(own, _)| own.clone()).collect()),
            (Value::Integer(_) | Value::Estimated(_), _) | (_, Postcondition::Integer(_)) => Form::Integer,
            _ if terms.any(|(quantity, _)| is_sample(quantity)) => Form::Integer,
            _ => Form::Opaque,
        }
    }

    fn describe(&self, samples: Vec<Sample>, first_inner: Variable, depth: usize) -> Postcondition {
        let samples: Vec<_> = samples.into_iter().filter_map(|sample| self.resolved(sample)).collect();
        let (mut constructors, mut cases, mut has_integer) = (Vec::new(), 0, false);
        for sample in &samples {
            match self.form(sample) {
                Form::Integer => has_integer = true,
                Form::Cases(own) => {
                    cases += 1;
                    constructors.extend(own);
                }
                Form::Opaque => {}
            }
        }
        constructors.sort();
        constructors.dedup();
        // A value of which nothing is known can only have the other ones' constructor if its type has no second.
        let is_record = matches!(&constructors[..], [only] if only.family.cases.len() == 1);
        let are_alike = constructors.iter().all(|own| is_plain(own) && own.family == constructors[0].family);
        if samples.is_empty() {
            Postcondition::Never
        } else if cases == 0 && has_integer {
            Postcondition::Integer(self.limits(&samples, first_inner).unwrap_or_default())
        } else if depth == 0 || has_integer || !are_alike || cases < samples.len() && !is_record {
            Postcondition::Anything
        } else {
            let field = |slot: Slot| {
                let inside = |sample: &Sample| Sample {
                    path: [&sample.path[..], std::slice::from_ref(&slot)].concat(),
                    ..sample.clone()
                };
                self.describe(samples.iter().map(inside).collect(), first_inner, depth - 1)
            };
            let fields = |own: &Constructor| {
                (0..own.arity()).map(|at| field(Slot { constructor: own.clone(), field: at })).collect()
            };
            let with_fields = constructors.iter().filter(|own| own.arity() > 0);
            Postcondition::Cases(with_fields.map(|own| (own.clone(), fields(own))).collect())
        }
    }

    fn limits(&self, samples: &[Sample], first_inner: Variable) -> Option<Vec<Limit>> {
        let mut ways = Vec::new();
        for sample in samples {
            let facts = self.body.known(sample.facts).into_iter().cloned();
            let facts: Vec<_> = self.limits_of(sample).into_iter().chain(facts).collect();
            ways.push((self.body.linear(sample.variable, &sample.path, false)?, facts));
        }
        let mut differences = Vec::new();
        for other in comparisons(&ways, first_inner) {
            differences.extend([Limit { sign: 1, rest: other.negated() }, Limit { sign: -1, rest: other }]);
        }
        // A guard that every way has passed is as good as a limit, as when only one of them gives `Some`.
        let guards = ways[0].1.iter().filter(|fact| fact.variables().all(|variable| variable < first_inner));
        differences.extend(guards.take(MOST_GUARDS).map(|fact| Limit { sign: 0, rest: fact.offset(-fact.constant) }));

        let tightened = |difference: Limit| {
            let least = |(value, facts): &(Linear, Vec<Linear>)| {
                difference.on(value)?.lower_bound(&facts.iter().collect::<Vec<_>>())
            };
            let least = ways.iter().try_fold(i64::MAX, |all, way| Some(all.min(least(way)?)))?;
            Some(Limit { rest: difference.rest.plus(-1, &Linear::constant(least)?)?, ..difference })
        };
        Some(differences.into_iter().filter_map(tightened).collect())
    }
}

/// The expressions over older variables that may limit a value. Each is used only with a proof, so any choice is sound.
fn comparisons(ways: &[(Linear, Vec<Linear>)], first_inner: Variable) -> Vec<Linear> {
    let mut found = vec![Linear::default()];
    found.extend(ways.iter().map(|(value, _)| value.offset(-value.constant)));
    for (value, facts) in ways {
        for fact in facts.iter().chain([value]) {
            let solved = value.terms.iter().filter_map(|(quantity, _)| {
                let (_, factor) = fact.terms.iter().find(|(own, factor)| own == quantity && factor.abs() == 1)?;
                Linear::quantity(quantity.clone()).plus(-factor, &fact.offset(-fact.constant))
            });
            found.extend(solved);
        }
    }
    let mentioned = ways.iter().flat_map(|(value, facts)| facts.iter().chain([value])).flat_map(|fact| &fact.terms);
    found.extend(mentioned.map(|(quantity, _)| Linear::quantity(quantity.clone())));

    let mut chosen = Vec::new();
    for other in found {
        let is_older = other.variables().all(|variable| variable < first_inner);
        if is_older && chosen.len() < MOST_COMPARISONS && !chosen.contains(&other) {
            chosen.push(other);
        }
    }
    chosen
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_no_bound};

    #[test]
    fn a_position_that_a_callee_returns_does_not_fall() {
        let source = "let rec skip s i = if i < String.length s && s.[i] = ' ' then skip s (i + 1) else i
            let rec back s i = if i > 0 && s.[i] = ' ' then back s (i - 1) else i
            let rec forward s i = let j = skip s i in if j < String.length s then (Raml.tick 1.; forward s (j + 1))
            let rec backward s i = let j = back s i in if j < String.length s then (Raml.tick 1.; backward s (j + 1))";
        check(Metric::Ticks, source, "forward", "max(0, length(s) - i)");
        check_no_bound(Metric::Ticks, source, "backward", "shrinks");
    }

    #[test]
    fn a_limit_inside_a_constructor_holds_where_that_is_matched() {
        let source = "let rec past s i =
              match String.index_from_opt s i ',' with None -> () | Some j -> Raml.tick 1.; past s (j + 1)
            let rec at s i = match String.index_from_opt s i ',' with None -> () | Some j -> Raml.tick 1.; at s j
            let rec anyway s i = Raml.tick 1.;
              match String.index_from_opt s i ',' with None -> anyway s (i + 1) | Some j -> anyway s (j + 1)";
        check(Metric::Ticks, source, "past", "max(0, length(s) - i) + 1");
        check_no_bound(Metric::Ticks, source, "at", "shrinks");
        check_no_bound(Metric::Ticks, source, "anyway", "shrinks");
    }

    #[test]
    fn a_step_is_the_least_of_its_branches() {
        let source = "let width c = if c < 'a' then 1 else 2
            let idle c = if c < 'a' then 0 else 2
            let rec wide s i = if i < String.length s then (Raml.tick 1.; wide s (i + width s.[i]))
            let rec stuck s i = if i < String.length s then (Raml.tick 1.; stuck s (i + idle s.[i]))";
        check(Metric::Ticks, source, "wide", "max(0, length(s) - i)");
        check_no_bound(Metric::Ticks, source, "stuck", "shrinks");
    }

    #[test]
    fn a_limit_of_the_first_rounds_alone_is_dropped() {
        let source = "let rec less = function [] -> 5 | _ :: rest -> less rest - 1
            let rec f l i = if i < 9 then (Raml.tick 1.; f l (i + less l))";
        check_no_bound(Metric::Ticks, source, "f", "shrinks");
    }
}
