//! Finds what could make a recursion end: the data that flows into its calls, and the guards around them.

use crate::analysis::algebra::Atom;
use crate::measure::{Linear, Measure, Variable};
use crate::program::{Block, Body, Call, End, Extent, InstanceId, Operation, Program, Value};

/// How many calls down [`taken_apart`] looks. Accessors such as `List.tl` sit behind a wrapper or two, and each level
/// multiplies the work by the calls in a body.
const DEEPEST_ACCESSOR: usize = 3;

pub struct Steering {
    /// For each variable, whether it flows into a recursive call.
    pub steers: Vec<bool>,
    /// The expressions that guards keep positive at a recursive call, and that the call may lower. The input
    /// that is left is among them, since any callee may lower that.
    pub distances: Vec<Linear>,
}

/// `body` is that of `member`, and `must_end` picks out its recursive calls.
pub fn steering(body: &Body, member: InstanceId, must_end: impl Fn(&Call) -> bool) -> Steering {
    let mut marks = Marks { body, steers: vec![false; body.values.len()], join_points: JoinPoints::default() };
    let mut distances: Vec<_> = body.counters.iter().map(|&counter| Linear::variable(counter, false)).collect();
    let calls: Vec<_> = body.block.calls().filter(|(_, call)| must_end(call)).collect();
    for (statement, call) in &calls {
        call.arguments.iter().for_each(|&argument| marks.mark(argument));
        let facts = body.known(statement.facts);
        let lowered = facts.iter().filter(|fact| may_lower(body, member, call, fact, &facts));
        // A fact is at least 0, so one more than it is positive.
        add_distances(&mut distances, lowered.map(|fact| fact.offset(1)).collect());
    }
    if !calls.is_empty() {
        marks.block(&body.block, false);
        marks.matched_tails();
    }
    Steering { steers: marks.steers, distances }
}

/// Of those that differ by a constant, one stands for all, so it must be positive at every call. A call after a look
/// at `s.[i + 1]` knows more than the others do.
fn add_distances(distances: &mut Vec<Linear>, positive: Vec<Linear>) {
    for distance in &positive {
        let Some(known) = distances.iter_mut().find(|known| known.terms == distance.terms) else {
            distances.push(distance.clone());
            continue;
        };
        let alike = positive.iter().filter(|other| other.terms == distance.terms);
        known.constant = alike.map(|other| other.constant).fold(distance.constant, i64::min).max(known.constant);
    }
}

/// Whether the expression of one of the facts at a recursive call may be smaller in the next round.
fn may_lower(body: &Body, member: InstanceId, call: &Call, fact: &Linear, facts: &[&Linear]) -> bool {
    let is_parameter = |variable: Variable| (variable as usize) < call.arguments.len();
    if call.callee != member || !fact.variables().all(is_parameter) {
        return !fact.variables().any(|variable| matches!(body.values[variable as usize], Value::Estimated(_)));
    }
    let next = body.instantiate(fact, |parameter| call.arguments[parameter as usize]);
    let least_change = next.and_then(|next| next.plus(-1, fact)?.lower_bound(facts));
    least_change.is_none_or(|change| change < 0)
}

/// The counts of the parameters that a function, or one of its callees, matches on.
pub fn taken_apart(program: &Program, id: InstanceId) -> Vec<Atom> {
    taken_apart_within(program, id, DEEPEST_ACCESSOR)
}

fn taken_apart_within(program: &Program, id: InstanceId, depth: usize) -> Vec<Atom> {
    let instance = &program.instances[id];
    let mut counts = Vec::new();
    let mut add = |variable: Variable, measure: &Measure| match instance.body.extent(variable, measure) {
        Extent::Of(whole, measure) if (whole as usize) < instance.arity => counts.push(Atom::Of(whole, measure)),
        _ => {}
    };
    for statement in instance.body.block.all_statements() {
        match &statement.operation {
            Operation::Unpack { subject, constructor, .. } if constructor.case().is_inner() => {
                add(*subject, &Measure::Count(constructor.clone()));
            }
            Operation::Call(call) if depth > 0 && call.callee != id => {
                for atom in taken_apart_within(program, call.callee, depth - 1) {
                    if let Atom::Of(parameter, measure) = atom {
                        add(call.arguments[parameter as usize], &measure);
                    }
                }
            }
            _ => {}
        }
    }
    counts
}

struct JoinPoint<'a> {
    label: u32,
    parameters: &'a [Variable],
}

/// The join points in scope.
#[derive(Default)]
pub struct JoinPoints<'a> {
    /// The innermost last.
    open: Vec<JoinPoint<'a>>,
}

impl<'a> JoinPoints<'a> {
    pub fn enter(&mut self, label: u32, parameters: &'a [Variable]) {
        self.open.push(JoinPoint { label, parameters });
    }

    pub fn leave(&mut self) {
        self.open.pop();
    }

    /// None for a label that is not in scope, where the rule for jumps stops.
    pub fn parameters(&self, label: u32) -> &'a [Variable] {
        self.open.iter().rev().find(|point| point.label == label).map_or(&[], |point| point.parameters)
    }
}

/// Spreads the mark "flows into a recursive call" backward.
struct Marks<'a> {
    body: &'a Body,
    steers: Vec<bool>,
    join_points: JoinPoints<'a>,
}

impl<'a> Marks<'a> {
    fn mark(&mut self, variable: Variable) {
        if std::mem::replace(&mut self.steers[variable as usize], true) {
            return;
        }
        match &self.body.values[variable as usize] {
            Value::Built(_, fields) => fields.iter().for_each(|&field| self.mark(field)),
            Value::Part(whole, _) | Value::Alias(whole) => self.mark(*whole),
            _ => {}
        }
    }

    /// A match on the tail of a list that is passed on whole shows that it has two elements, so that half is less.
    fn matched_tails(&mut self) {
        let unpacks = self.body.block.all_statements().into_iter().filter_map(|statement| match &statement.operation {
            Operation::Unpack { subject, constructor, fields } if constructor.is_list_cell() => {
                Some((*subject, fields[1]))
            }
            _ => None,
        });
        for (list, tail) in unpacks.collect::<Vec<_>>() {
            self.steers[tail as usize] |= self.steers[list as usize];
        }
    }

    fn flow(&mut self, targets: &[Variable], sources: &[Variable]) {
        if targets.iter().any(|&target| self.steers[target as usize]) {
            sources.iter().for_each(|&source| self.mark(source));
        }
    }

    fn block(&mut self, block: &'a Block, result_steers: bool) {
        match &block.end {
            End::Yield(result) if result_steers => self.mark(*result),
            End::Jump(label, arguments) => self.flow(self.join_points.parameters(*label), arguments),
            End::Yield(_) | End::Raise => {}
        }
        for operation in block.statements.iter().rev().map(|statement| &statement.operation) {
            match operation {
                Operation::Construct { target, fields: sources, .. }
                | Operation::Call(Call { target, arguments: sources, .. }) => self.flow(&[*target], sources),
                Operation::Within { target, source } => self.flow(&[*target], &[*source]),
                Operation::Unpack { subject, fields, .. } => self.flow(fields, &[*subject]),
                Operation::Join { target, body, label, parameters, handler } => {
                    self.block(handler, self.steers[*target as usize]);
                    self.join_points.enter(*label, parameters);
                    self.block(body, self.steers[*target as usize]);
                    self.join_points.leave();
                }
                Operation::Branch { target, .. } | Operation::Try { target, .. } => {
                    operation.blocks().for_each(|inner| self.block(inner, self.steers[*target as usize]));
                }
                _ => operation.blocks().for_each(|inner| self.block(inner, false)),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check};

    #[test]
    fn a_loop_that_looks_ahead_on_some_paths_ends_by_its_guard() {
        let source = "let escapes s =
            let rec loop i =
              if i < String.length s then
                if s.[i] = '%' && s.[i + 1] = '%' then loop (i + 2) else if s.[i] = ' ' then loop (i + 1)
            in loop 0";
        check(Metric::Calls, source, "escapes", "length(s) + 1");
    }

    #[test]
    fn a_guard_still_counts_after_many_other_tests() {
        let tests: String = (0..20).map(|n| format!("if a.({n}) < 0 then raise Exit; ")).collect();
        let source = format!("let rec loop a i n = if i < n then begin {tests} loop a (i + 1) n end");
        check(Metric::Calls, &source, "loop", "max(0, n - i)");
    }
}
