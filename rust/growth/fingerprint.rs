//! Knows a function's code again after it is renamed, moved or laid out anew.

use std::collections::BTreeSet;

use crate::ir::{Block, Function, Operation, Path, PathId, Unit};
use crate::outcome::growth::Fingerprint;

pub fn fingerprint(unit: &Unit, function: Option<&Function>) -> Fingerprint {
    let mut words = Vec::new();
    function.iter().for_each(|function| describe(unit, &function.body, &mut vec![*function], &mut words));
    let hash = |text: &str| {
        blake3::hash(text.as_bytes()).as_bytes().iter().take(8).fold(0, |all, &byte| all << 8 | u64::from(byte))
    };

    // Each pair of neighbours votes on each bit (Charikar, STOC 2002).
    let pairs: Vec<u64> = words.windows(2).map(|pair| hash(&pair.join(" "))).collect();
    let wins = |bit: &u32| 2 * pairs.iter().filter(|pair| *pair >> bit & 1 == 1).count() > pairs.len();
    let sketch = (0..u64::BITS).filter(wins).fold(0, |all, bit| all | 1 << bit);
    Fingerprint { exact: hash(&words.join(" ")) as u32, sketch }
}

/// The names that a top-level binding binds or uses.
pub fn names(unit: &Unit, owner: &str) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for function in unit.functions.iter().filter(|function| function.owner == owner) {
        let mut blocks = vec![&function.body];
        let mut written: Vec<_> = function.variables.iter().chain([&function.name]).collect();
        while let Some(block) = blocks.pop() {
            for statement in &block.statements {
                if let Operation::Global { written: name, .. } | Operation::Read { place: name, .. } =
                    &statement.operation
                {
                    written.push(name);
                }
                blocks.extend(statement.operation.blocks());
            }
        }
        names.extend(written.into_iter().filter_map(|name| name.rsplit('.').next()));
    }
    names.into_iter().map(str::to_owned).collect()
}

/// Only the standard library's names are sure to outlast a renaming.
fn is_standard(unit: &Unit, path: PathId) -> bool {
    match &unit.paths[path.index()] {
        Path::Unit(name) => name.starts_with("Stdlib"),
        Path::Member(module, _) => is_standard(unit, *module),
        _ => false,
    }
}

/// Baselines store the result, so these words must stay as they are.
fn describe<'u>(unit: &'u Unit, block: &Block, entered: &mut Vec<&'u Function>, words: &mut Vec<String>) {
    for statement in &block.statements {
        words.extend(match &statement.operation {
            Operation::Integer(value) => Some(value.to_string()),
            Operation::Text(length) => Some(format!("text{length}")),
            Operation::Global { path, written, .. } => {
                Some(if is_standard(unit, *path) { written.clone() } else { "global".to_owned() })
            }
            Operation::Primitive { name, .. } => Some(name.clone()),
            Operation::Write { .. } => Some("%setfield".to_owned()),
            Operation::Construct { fields, .. } => Some(format!("build{}", fields.len())),
            Operation::Field { index, .. } => Some(format!("field{index}")),
            Operation::Apply { arguments, .. } => Some(format!("apply{}", arguments.len())),
            Operation::Match { arms, .. } => Some(format!("match{}", arms.len())),
            Operation::If { .. } => Some("if".to_owned()),
            Operation::Try { .. } => Some("try".to_owned()),
            _ => None,
        });
        if let Operation::Closure { function, .. } = statement.operation {
            let inner = &unit.functions[function.index()];
            if !entered.iter().any(|known| std::ptr::eq(*known, inner)) {
                entered.push(inner);
                describe(unit, &inner.body, entered, words);
            }
        }
        statement.operation.blocks().into_iter().for_each(|inner| describe(unit, inner, entered, words));
    }
}
