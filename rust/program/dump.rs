//! The specialised program as text, for `ir --specialised`.

use super::{Amount, Block, CellStep, End, Instance, Operation, Program, Value};
use crate::formula::{Formula, Place, Size};
use crate::measure::{Linear, Measure, Variable, describe};

pub fn dump(program: &Program) -> String {
    let mut lines = Vec::new();
    for (id, instance) in program.instances.iter().enumerate() {
        let names = (0..instance.body.values.len() as Variable)
            .map(|variable| format!("{}%{variable}", instance.variable_name(variable).unwrap_or_default()));
        let mut printer = Printer { program, instance, names: names.collect(), lines: &mut lines };
        let parameters = printer.names[..instance.arity].join(", ");
        printer.line(0, format!("{}#{id}({parameters}), {}", instance.name, instance.location(instance.span)));
        printer.values();
        printer.block(1, &instance.body.block);
        lines.push(String::new());
    }
    lines.join("\n")
}

struct Printer<'a> {
    program: &'a Program,
    instance: &'a Instance,
    /// One for each variable.
    names: Vec<String>,
    lines: &'a mut Vec<String>,
}

impl Printer<'_> {
    fn line(&mut self, depth: usize, text: String) {
        self.lines.push("  ".repeat(depth) + &text);
    }

    fn name(&self, variable: Variable) -> &str {
        &self.names[variable as usize]
    }

    fn list(&self, variables: &[Variable]) -> String {
        variables.iter().map(|&variable| self.name(variable)).collect::<Vec<_>>().join(", ")
    }

    fn linear(&self, linear: &Linear) -> String {
        let terms = linear.terms.iter().map(|(quantity, coefficient)| {
            let fields: String = quantity.path.iter().map(|slot| format!(".{}", slot.field)).collect();
            let place = format!("{}{fields}", self.name(quantity.variable));
            format!("{coefficient}*{} + ", if quantity.length { format!("length({place})") } else { place })
        });
        format!("{}{}", terms.collect::<String>(), linear.constant)
    }

    fn size(variable: Variable, measure: &Measure) -> Formula {
        describe(measure, &Place { arg: variable as usize, path: Vec::new() })
    }

    fn amount(&self, amount: &Amount) -> String {
        let sum = amount.terms.iter().fold(Formula::default(), |sum, term| {
            let sizes = term.factors.iter().map(|factor| Self::size(factor.variable, &factor.measure));
            let sizes = sizes.chain((0..term.logs).map(|_| Formula::size(Size::Log)));
            &sum + &sizes.fold(Formula::constant(term.coefficient.clone()), |product, size| &product * &size)
        });
        sum.text(&self.names)
    }

    /// The variables that no statement binds.
    fn values(&mut self) {
        for (value, variable) in self.instance.body.values.iter().zip(0..) {
            let definition = match value {
                Value::Parameter | Value::Result | Value::Bound => continue,
                Value::Estimated(linear) => format!("about {}", self.linear(linear)),
                Value::Unknown(untraced, _) => format!("unknown: {:?}", untraced.source),
                Value::Integer(linear) => self.linear(linear),
                Value::Sized(linear) => format!("of length {}", self.linear(linear)),
                Value::Built(constructor, fields) => format!("{}({})", constructor.case().name, self.list(fields)),
                Value::Part(whole, slot) => format!("field {} of {}", slot.field, self.name(*whole)),
                Value::Alias(same) => self.name(*same).to_owned(),
            };
            self.line(1, format!("where {} = {definition}", self.name(variable)));
        }
    }

    fn block(&mut self, depth: usize, block: &Block) {
        for statement in &block.statements {
            let text = match &statement.operation {
                Operation::Construct { target, constructor, fields } => {
                    format!("{} = {}({})", self.name(*target), constructor.label(), self.list(fields))
                }
                Operation::Unpack { subject, constructor, fields } => {
                    format!("match {} with {}({})", self.name(*subject), constructor.label(), self.list(fields))
                }
                Operation::Assume => {
                    let facts = self.instance.body.known(statement.facts);
                    format!("assume {} >= 0", facts.first().map(|fact| self.linear(fact)).unwrap_or_default())
                }
                Operation::Charge(amount) => format!("charge {}", self.amount(amount)),
                Operation::Call(call) => {
                    let kind = if call.free {
                        "free "
                    } else if call.charged {
                        "charged "
                    } else {
                        ""
                    };
                    let (target, callee) = (self.name(call.target), &self.program.instances[call.callee].name);
                    format!("{target} = {kind}call {callee}#{}({})", call.callee, self.list(&call.arguments))
                }
                Operation::Limit { target, measure, amount } => {
                    format!("{} <= {}", Self::size(*target, measure).text(&self.names), self.amount(amount))
                }
                Operation::Within { target, source } => format!("{} within {}", self.name(*target), self.name(*source)),
                Operation::Callback { amount, .. } => format!("callback, at {}", self.amount(amount)),
                Operation::Branch { target, .. } => format!("{} = branch", self.name(*target)),
                Operation::Escape(_) => "escape".to_owned(),
                Operation::Join { target, label, parameters, .. } => {
                    format!("{} = join L{label}({})", self.name(*target), self.list(parameters))
                }
                Operation::Try { target, .. } => format!("{} = try", self.name(*target)),
                Operation::Unknown(unknown) => format!("unknown cost: {:?}", unknown.origin),
                Operation::Cell(step) => match step {
                    CellStep::Create(record) => format!("create {}", self.name(*record)),
                    CellStep::Load { target, record, field } => {
                        format!("{} = {}.{field}", self.name(*target), self.name(*record))
                    }
                    CellStep::Store { record, field, content } => {
                        format!("{}.{field} <- {}", self.name(*record), self.name(*content))
                    }
                    CellStep::Disturb(field) => format!("disturb {}", field.as_deref().unwrap_or("all")),
                },
                Operation::Declared { name, .. } => format!("as declared for {name}"),
            };
            self.line(depth, text);
            for inner in statement.operation.blocks() {
                self.line(depth + 1, "block:".to_owned());
                self.block(depth + 2, inner);
            }
        }
        let end = match &block.end {
            End::Yield(result) => format!("yield {}", self.name(*result)),
            End::Jump(label, arguments) => format!("jump L{label}({})", self.list(arguments)),
            End::Raise => "raise".to_owned(),
        };
        self.line(depth, end);
    }
}
