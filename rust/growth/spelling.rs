//! Names a size as the source does.

use super::Scanner;
use super::aspect::{Aspect, Size};
use super::bodies::Binding;
use super::edges::{Driver, Edge, Motion};
use super::extent::{Root, Source};
use crate::measure::{FamilyKind, Slot, Variable};
use crate::outcome;
use crate::outcome::growth::{Spelling, Step, Subject};
use crate::program::{Call, InstanceId, Value};

impl Scanner<'_> {
    /// What a recursive call goes along, or down.
    pub(super) fn subject_of_edge(&self, edge: &Edge) -> Option<Subject> {
        match &edge.motion {
            Motion::Bounded | Motion::Unmeasured => None,
            Motion::Nests(child) => Some(Subject {
                step: Step::Level,
                ..self.subject(edge.caller, self.parent(edge.caller, *child), &Aspect::of(Size::Nodes))
            }),
            Motion::Driven(id, drivers) => match drivers.first()? {
                Driver::List(tail) => Some(self.subject(*id, self.parent(*id, *tail), &Aspect::of(Size::Nodes))),
                Driver::Distance(distance) => {
                    let (quantity, _) = distance.terms.first()?;
                    let size = if quantity.length { Size::Length } else { Size::Integer };
                    Some(self.subject(*id, quantity.variable, &Aspect::at(&quantity.path, size)))
                }
            },
        }
    }

    /// The argument that a source in the callee's terms stands for.
    pub(super) fn subject_of_call(&self, caller: InstanceId, call: &Call, source: &Source) -> Option<Subject> {
        let Root::Parameter(position, aspect) = &source.root else { return None };
        Some(self.subject(caller, call.arguments[*position as usize], aspect))
    }

    /// The list or the tree that a variable is a tail or a child of.
    fn parent(&self, id: InstanceId, variable: Variable) -> Variable {
        match self.bodies.bindings(id).of.get(&variable) {
            Some(Binding::Field(node, slot)) if slot.layout().holds_nodes() => self.parent(id, *node),
            _ => variable,
        }
    }

    pub(super) fn subject(&self, id: InstanceId, variable: Variable, aspect: &Aspect) -> Subject {
        let instance = &self.program.instances[id];
        let is_named = instance.variable_name(variable).is_some();
        match (&instance.body.values[variable as usize], aspect.path.first()) {
            (Value::Built(_, fields), Some(slot)) if slot.field < fields.len() => {
                return self.subject(id, fields[slot.field], &aspect.after(1));
            }
            (Value::Integer(linear), None) if !is_named => {
                if let Some((quantity, _)) = linear.terms.iter().find(|(_, coefficient)| *coefficient > 0) {
                    let size = if quantity.length { Size::Length } else { Size::Integer };
                    return self.subject(id, quantity.variable, &Aspect::at(&quantity.path, size));
                }
            }
            _ => {}
        }
        let (mut value, mut path) = (self.spelling(id, variable), &aspect.path[..]);
        while let (Spelling::Named(name), [slot, rest @ ..]) = (&value, path)
            && let Some(label) = slot.label()
        {
            (value, path) = (Spelling::Named(format!("{name}.{label}")), rest);
        }
        let step = match aspect.size {
            Size::Nodes | Size::Any => Step::Element,
            Size::Depth(_) => Step::Level,
            Size::Integer => Step::Count,
            Size::Length => Step::Index,
        };
        Subject { value, step, is_inside: !path.is_empty() }
    }

    fn spelling(&self, id: InstanceId, variable: Variable) -> Spelling {
        let instance = &self.program.instances[id];
        if let Some(name) = instance.variable_name(variable) {
            return Spelling::Named(name.to_owned());
        }
        let field_of = |whole: Variable, slot: &Slot| match (self.spelling(id, whole), slot.label()) {
            (Spelling::Named(name), Some(label)) => Spelling::Named(format!("{name}.{label}")),
            (_, Some(label)) => Spelling::Named(label.to_owned()),
            (Spelling::Parameter, None) if slot.constructor.family.kind == FamilyKind::Declared => Spelling::Parameter,
            (_, None) => Spelling::Nameless,
        };
        match (&instance.body.values[variable as usize], self.bodies.bindings(id).of.get(&variable)) {
            (Value::Parameter, _) => Spelling::Parameter,
            (Value::Alias(same), _) => self.spelling(id, *same),
            (Value::Part(whole, slot), _) | (_, Some(Binding::Field(whole, slot))) => field_of(*whole, slot),
            (Value::Unknown(value, _), _) => match (&value.name, &value.source) {
                (Some(name), _) => Spelling::Named(name.to_string()),
                (None, outcome::Source::Result(function)) => {
                    function.name.clone().map_or(Spelling::Nameless, Spelling::ResultOf)
                }
                (None, _) => Spelling::Nameless,
            },
            (_, Some(Binding::Result(call, _))) if call.free => Spelling::Named(call.written.to_string()),
            (_, Some(Binding::Result(call, _))) => Spelling::ResultOf(call.written.clone()),
            _ => Spelling::Nameless,
        }
    }
}
