//! Which sizes a net charge may subtract. A size in a report can count more nodes than its measure does.

use std::collections::BTreeSet;

use super::{Body, InstanceId, Operation};
use crate::key::Key;
use crate::measure::{Family, Variable};

/// The families whose measures may miss nodes. It is empty for a program without refunds.
#[derive(Clone, Default)]
pub struct PartlyMeasured {
    /// Those with nodes that no measure counts, as in an array.
    pub hiding: BTreeSet<Key>,
    /// For each parameter of a root, the polymorphic variants that are its own. Any other may be a callee's view of it,
    /// which can leave out labels, or have a variable where the parameter has nodes.
    pub own_variants: BTreeSet<(InstanceId, Variable, Key)>,
}

impl PartlyMeasured {
    pub fn has(&self, root: InstanceId, parameter: Variable, family: &Family) -> bool {
        self.hiding.contains(&family.key)
            || family.has_polymorphic_variant() && !self.own_variants.contains(&(root, parameter, family.key))
    }
}

impl Body {
    /// Whether it has a negative charge.
    pub fn refunds(&self) -> bool {
        self.block.all_statements().iter().any(|statement| {
            matches!(&statement.operation, Operation::Charge(amount)
                if amount.terms.iter().any(|summand| summand.coefficient.is_negative()))
        })
    }
}
