//! Says what happens to mutable fields, where the reading follows them. Every write must show here: one that does not
//! would leave a field with a size that it no longer has.

use super::Translation;
use super::input::rewinds;
use crate::cost::{Declared, Effects, Primitive};
use crate::ir::{self, ConstructorId, TypeId};
use crate::link::ScopeId;
use crate::measure::{Family, Linear, Measure, Slot, Variable};
use crate::outcome::Source;
use crate::program::{Amount, CellStep, Labels, Operation, UNREAD, Value, cell_label};
use crate::specialise::flow::Shapes;

/// The field of a `ref`.
const CONTENTS: &str = "contents";

/// The field of `Buffer`'s model.
const POSITION: &str = "position";

/// Of the primitives that change memory, those that write only into arrays, bytes and the like. Any other may set any
/// field, as the engines of ocamllex and ocamlyacc do.
fn sets_no_field(primitive: &str) -> bool {
    const TARGETS: [&str; 9] =
        ["array", "bytes", "string", "_ba_", "_ephe_", "_weak_", "_lazy_update_", "_lxm_", "_oo_id"];
    TARGETS.iter().any(|target| primitive.contains(target))
}

impl Translation<'_, '_> {
    pub(super) fn cell_step(&mut self, step: CellStep) {
        if self.specialiser.linker.reading.follows_state {
            match &step {
                CellStep::Disturb(None) => self.lose_elements(),
                CellStep::Load { field, .. } => self.note_read(field),
                _ => {}
            }
            self.emit(Operation::Cell(step));
        }
    }

    pub(super) fn load(
        &mut self,
        place: &str,
        cell: Option<&ir::Cell>,
        holder: Option<ConstructorId>,
        ty: TypeId,
    ) -> Variable {
        let (record, label) = cell.map_or((None, place), |cell| (Some(self.variable(cell.record)), &cell.field));
        if cell.is_none() && holder.is_none() {
            self.note_instance_variable(ty);
        }
        let target = self.stored(record, holder, label).unwrap_or_else(|| self.read_at_type(Source::Mutable, ty));
        if let Some(ir::Cell { record, field }) = cell {
            let record = self.variable(*record);
            self.cell_step(CellStep::Load { target, record, field: cell_label(&self.loaded, field) });
        }
        self.named(target, place)
    }

    pub(super) fn store(&mut self, cell: &ir::Cell, content: ir::Var, holder: ConstructorId) -> Variable {
        let (record, content) = (self.variable(cell.record), self.variable(content));
        self.note_store(record, Some(holder), &cell.field, content);
        self.body.writes |= Labels::of(&cell.field);
        self.note_written(holder, &cell.field, content);
        self.cell_step(CellStep::Store { record, field: cell_label(&self.loaded, &cell.field), content });
        if rewinds(&cell.field) && !self.loaded.is_prelude() {
            self.cell_step(CellStep::Disturb(Some(UNREAD.into())));
        }
        self.data()
    }

    /// Returns the reference, for the primitive that makes one.
    pub(super) fn primitive_on_cells(
        &mut self,
        name: &str,
        primitive: &Primitive,
        arguments: &[Variable],
        types: &[TypeId],
    ) -> Option<Variable> {
        match (name, arguments) {
            ("%makemutable", &[content]) => self.note_first_content(content),
            ("%setfield0", &[record, content]) => {
                self.note_store(record, None, CONTENTS, content);
                let is_reference = self.is_reference(self.scope, types);
                self.body.writes |= if is_reference { Labels::of(CONTENTS) } else { Labels::ALL };
            }
            _ if primitive.effects != Effects::Memory || ["%incr", "%decr"].contains(&name) => {}
            _ if sets_no_field(name) => self.primitive_on_elements(name, arguments, types),
            _ => self.body.writes = Labels::ALL,
        }
        if !self.specialiser.linker.reading.follows_state {
            return None;
        }
        match (name, arguments) {
            ("%makemutable", &[content]) => {
                let record = self.fresh(Value::Built(Family::cell(CONTENTS), vec![content]), Shapes::DATA);
                self.cell_step(CellStep::Create(record));
                return Some(record);
            }
            ("%setfield0", &[record, content]) if self.is_reference(self.scope, types) => {
                self.cell_step(CellStep::Store { record, field: CONTENTS.into(), content })
            }
            ("%incr", &[record]) if self.is_reference(self.scope, types) => {
                self.add_to(record, CONTENTS, |this| this.constant(1))
            }
            ("%decr", &[record]) if self.is_reference(self.scope, types) => {
                self.add_to(record, CONTENTS, |this| this.constant(-1))
            }
            _ if primitive.effects == Effects::Memory && !sets_no_field(name) => {
                self.cell_step(CellStep::Disturb(None))
            }
            _ if name.starts_with("caml_ml_seek_in") => self.cell_step(CellStep::Disturb(Some(UNREAD.into()))),
            _ => {}
        }
        None
    }

    fn constant(&mut self, value: i64) -> Variable {
        self.integer(Linear::constant(value))
    }

    fn is_reference(&mut self, scope: ScopeId, types: &[TypeId]) -> bool {
        let linker = &mut self.specialiser.linker;
        let sort = types.first().map(|&ty| linker.sort(scope, ty));
        let first = sort.and_then(|sort| linker.constructors_of(&sort).pop()).filter(|record| record.arity() > 0);
        first.is_some_and(|constructor| Slot { constructor, field: 0 }.label() == Some(CONTENTS))
    }

    /// Before a call of `incr` or `decr` under another name, as Base has them: the store that says what it leaves.
    pub(super) fn step_by(
        &mut self,
        scope: ScopeId,
        function: &ir::Function,
        arguments: &[Variable],
    ) -> Option<CellStep> {
        let ([only], [parameter], &[record]) = (&function.body.statements[..], &function.parameters[..], arguments)
        else {
            return None;
        };
        let ir::Operation::Primitive { name, arguments: operands, .. } = &only.operation else { return None };
        let step = [("%incr", 1), ("%decr", -1)].into_iter().find(|(own, _)| own == name)?.1;
        let is_followed = self.specialiser.linker.reading.follows_state && operands[..] == [ir::Var(0)];
        (is_followed && self.is_reference(scope, &[parameter.ty]))
            .then(|| self.addition(record, CONTENTS, |this| this.constant(step)))
    }

    fn add_to(&mut self, record: Variable, field: &str, addend: impl FnOnce(&mut Self) -> Variable) {
        let store = self.addition(record, field, addend);
        self.cell_step(store);
    }

    /// Reads the field now, and returns the store.
    fn addition(&mut self, record: Variable, field: &str, addend: impl FnOnce(&mut Self) -> Variable) -> CellStep {
        let (target, addend) = (self.read(Source::Mutable, false), addend(self));
        self.cell_step(CellStep::Load { target, record, field: field.into() });
        let sum = self.value_of(target).zip(self.value_of(addend)).and_then(|(old, more)| old.plus(1, &more));
        CellStep::Store { record, field: field.into(), content: self.integer(sum) }
    }

    /// A user's declaration says nothing of what the function changes. A formatter may print into a buffer.
    pub(super) fn declared_effects(&mut self, declared: &Declared) {
        if declared.is_formatter() {
            self.cell_step(CellStep::Disturb(Some(POSITION.into())));
        } else if declared.name.starts_with("Array.") && declared.name.ends_with("sort") && declared.is_standard {
            self.may_write_elements();
        } else if !declared.is_standard && !declared.is_ghost {
            // One that counts hidden nodes is listed as leaving them alone.
            if declared.hidden.under.is_empty() {
                self.body.writes = Labels::ALL;
            }
            self.cell_step(CellStep::Disturb(None));
        }
    }

    /// `fixed` are a printer's arguments up to its format.
    pub(super) fn note_printed(&mut self, declared: &Declared, fixed: &[Variable], characters: Option<Amount>) {
        let into_buffer = declared.is_standard && declared.name.ends_with("bprintf");
        match (fixed, characters) {
            _ if !into_buffer || !self.specialiser.linker.reading.follows_state => {}
            ([.., buffer, _format], Some(amount)) => self.add_to(*buffer, POSITION, |this| {
                let target = this.fresh(Value::Bound, Shapes::DATA);
                this.emit(Operation::Limit { target, measure: Measure::magnitude(1), amount });
                target
            }),
            _ => self.cell_step(CellStep::Disturb(Some(POSITION.into()))),
        }
    }
}
