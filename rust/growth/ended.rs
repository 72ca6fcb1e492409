//! Finds the lists whose end a match has seen, and which are therefore short.
//!
//! ```text
//! function a :: b :: c :: rest -> ... | few -> List.map f few
//! ```

use rustc_hash::{FxHashMap, FxHashSet};

use crate::measure::Variable;
use crate::program::{Block, End, Operation};

/// Each argument that is such a list, after the target of its call.
pub type EndedArguments = FxHashSet<(Variable, Variable)>;

#[derive(Default)]
struct Search<'p> {
    /// The list that a variable is the tail of.
    parents: FxHashMap<Variable, Variable>,
    /// For each join point, its parameters, and what has ended at every jump to it so far.
    join_points: FxHashMap<u32, (&'p [Variable], Option<Vec<Variable>>)>,
    found: EndedArguments,
}

pub fn ended_arguments(block: &Block) -> EndedArguments {
    let mut search = Search::default();
    search.read(block, Vec::new());
    search.found
}

impl<'p> Search<'p> {
    fn read(&mut self, block: &'p Block, mut ended: Vec<Variable>) {
        for statement in &block.statements {
            match &statement.operation {
                Operation::Unpack { subject, constructor, fields } if constructor.is_list_cell() => {
                    self.parents.extend(fields.last().map(|tail| (*tail, *subject)));
                }
                Operation::Unpack { subject, constructor, .. } if constructor.case().name == "[]" => {
                    ended.extend(std::iter::successors(Some(*subject), |list| self.parents.get(list).copied()));
                }
                Operation::Call(call) => {
                    let arguments = call.arguments.iter().filter(|argument| ended.contains(argument));
                    self.found.extend(arguments.map(|argument| (call.target, *argument)));
                }
                Operation::Join { body, label, parameters, handler, .. } => {
                    self.join_points.insert(*label, (parameters, None));
                    self.read(body, ended.clone());
                    let at_every_jump = self.join_points.remove(label).and_then(|(_, ended)| ended);
                    self.read(handler, at_every_jump.unwrap_or_else(|| ended.clone()));
                }
                operation => operation.blocks().for_each(|inner| self.read(inner, ended.clone())),
            }
        }
        if let End::Jump(label, arguments) = &block.end
            && let Some((parameters, at_every_jump)) = self.join_points.get_mut(label)
        {
            let passed = parameters.iter().zip(arguments).filter(|(_, argument)| ended.contains(argument));
            let mut here: Vec<_> = passed.map(|(parameter, _)| *parameter).chain(ended.iter().copied()).collect();
            here.retain(|list| at_every_jump.as_ref().is_none_or(|earlier| earlier.contains(list)));
            *at_every_jump = Some(here);
        }
    }
}
