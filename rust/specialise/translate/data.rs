//! Builds data and takes it apart. Only a recursive type needs statements: other values are known by their parts.

use super::Translation;
use crate::ir::{self, ConstructorId};
use crate::measure::{Case, Constructor, Layout, Slot, Variable};
use crate::outcome::{Assumption, Source};
use crate::program::{CellStep, Operation, Statement, Value};
use crate::specialise::flow::ShapeId;

/// A variable whose constructor is known in some block.
pub struct Unpacked {
    subject: Variable,
    pub constructor: String,
    fields: Vec<Variable>,
}

/// None for a record, whose fields go by the same names as every other record's. A list needs none.
fn subtrees(constructor: &Constructor) -> Vec<usize> {
    let Case { name, fields, .. } = constructor.case();
    let is_folded = !name.is_empty() && !constructor.is_list_cell();
    (0..fields.len()).filter(|&at| is_folded && matches!(fields[at].1, Layout::Node)).collect()
}

impl Translation<'_, '_> {
    pub(super) fn unpacked(&self, subject: Variable) -> Option<&Unpacked> {
        self.frames.iter().rev().flat_map(|frame| frame.unpacked.iter().rev()).find(|known| known.subject == subject)
    }

    /// Binds the fields of a value that has this constructor.
    pub(super) fn unpack(&mut self, subject: Variable, id: ConstructorId) -> Vec<Variable> {
        let loaded = self.loaded.clone();
        let ir::Constructor { name, arity, .. } = &loaded.unit.constructors[id.index()];
        let constructor = self.specialiser.linker.constructor(self.scope, id);
        self.unpack_as(subject, name, *arity as usize, constructor)
    }

    pub(super) fn unpack_as(
        &mut self,
        subject: Variable,
        name: &str,
        arity: usize,
        constructor: Option<Constructor>,
    ) -> Vec<Variable> {
        if let Some(known) =
            self.unpacked(subject).filter(|known| known.constructor == name && known.fields.len() == arity)
        {
            return known.fields.clone();
        }
        let balance = constructor.as_ref().and_then(|constructor| constructor.family.balance.as_ref());
        self.body.assumes.extend(balance.map(|balance| Assumption::Balanced(balance.name.clone(), balance.factor)));
        let mut fields = Vec::new();
        for field in 0..arity {
            let shape = self.specialiser.shapes.project(self.shape(subject), name, field);
            fields.push(match &constructor {
                None => self.sizeless(Source::Untyped, shape),
                Some(constructor) if constructor.family.recursive => self.fresh(Value::Bound, shape),
                Some(constructor) => self.part(subject, Slot { constructor: constructor.clone(), field }, shape),
            });
        }

        // A record is unpacked once, where it is bound, so that all reads of its fields share one unfolding.
        let (last, homes) = (self.frames.len() - 1, &mut self.variables.homes);
        let refined = self.frames.iter().rposition(|frame| frame.refines_types).unwrap_or(0);
        let home = if name.is_empty() { homes[subject as usize].max(refined).min(last) } else { last };
        fields.iter().for_each(|&field| homes[field as usize] = homes[field as usize].min(home));
        if let Some(constructor) = constructor.filter(|found| found.family.recursive || found.family.cases.len() > 1) {
            let bound = if constructor.family.recursive { fields.clone() } else { Vec::new() };
            let operation = Operation::Unpack { subject, constructor, fields: bound };
            let facts = self.known.facts.filter(|_| home == last);
            self.frames[home].statements.push(Statement { operation, span: self.span, facts });
        }
        self.frames[home].unpacked.push(Unpacked { subject, constructor: name.to_owned(), fields: fields.clone() });
        fields
    }

    /// A field of a value that is not recursive.
    pub(super) fn part(&mut self, subject: Variable, slot: Slot, shape: ShapeId) -> Variable {
        if let Value::Built(built, fields) = &self.body.values[subject as usize]
            && slot.constructor.matches(built) == Some(true)
        {
            return fields[slot.field];
        }
        self.fresh(Value::Part(subject, slot), shape)
    }

    /// A polymorphic variant that a `let` names has a type of its own. It is measured as one of a parameter's, if it can be.
    fn as_in_parameters(&mut self, constructor: Constructor) -> Constructor {
        if constructor.family.recursive || !constructor.case().is_polymorphic_variant() {
            return constructor;
        }
        let types: Vec<_> = self.function_code().iter().flat_map(|code| &code.parameters).map(|own| own.ty).collect();
        let linker = &mut self.specialiser.linker;
        let adopted = types.into_iter().find_map(|ty| {
            let sort = linker.sort(self.scope, ty);
            linker.constructors_of(&sort).pop().filter(|own| own.family.recursive)?.family.adopt(&constructor)
        });
        adopted.unwrap_or(constructor)
    }

    pub(super) fn construct(&mut self, id: ConstructorId, fields: Vec<Variable>) -> Variable {
        self.note_first_stores(id, &fields);
        self.note_built(id, &fields);
        let shapes: Vec<_> = fields.iter().map(|&field| self.shape(field)).collect();
        let found = self.specialiser.linker.constructor(self.scope, id).filter(|found| found.arity() == fields.len());
        let subtrees = found.as_ref().filter(|_| self.specialiser.linker.reading.folds_trees).map(subtrees);
        let name = &self.loaded.unit.constructors[id.index()].name;
        let shape = self.specialiser.shapes.construct_node(name, &shapes, &subtrees.unwrap_or_default());
        match found.map(|found| self.as_in_parameters(found)) {
            None => self.sizeless(Source::Untyped, shape),
            Some(constructor) if constructor.family.recursive => {
                let target = self.fresh(Value::Bound, shape);
                self.emit(Operation::Construct { target, constructor, fields });
                target
            }
            Some(constructor) => {
                let has_cells = constructor.has_mutable_field();
                let record = self.fresh(Value::Built(constructor, fields), shape);
                if has_cells {
                    self.cell_step(CellStep::Create(record));
                }
                record
            }
        }
    }
}
