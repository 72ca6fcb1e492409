//! What is left to read, as a size: in a lexer's buffer, and in a sequence from outside. A channel needs only its model.

use super::{Application, Translation};
use crate::frontend::LEXERS;
use crate::ir::{Token, TypeId};
use crate::link::Sort;
use crate::measure::{Linear, Variable};
use crate::outcome::Assumption;
use crate::program::{CellStep, End, Operation, Value};

/// What the engine of ocamllex sets, besides the two ends of the token.
const SET_BY_ENGINE: [&str; 9] = [
    "lex_buffer",
    "lex_buffer_len",
    "lex_abs_pos",
    "lex_last_pos",
    "lex_last_action",
    "lex_eof_reached",
    "lex_mem",
    "lex_start_p",
    "lex_curr_p",
];

/// Whether code that sets this field can make a lexer read its input again.
pub fn rewinds(field: &str) -> bool {
    ["lex_curr_pos", "lex_buffer", "lex_buffer_len"].contains(&field)
}

impl Translation<'_, '_> {
    pub(super) fn counts_input(&mut self) -> bool {
        self.body.has_model = true;
        self.specialiser.linker.reading.counts_input
    }

    /// The model's token stands for the engine's runs, and for the refills between them.
    pub(super) fn token(&mut self, token: &Token) -> Variable {
        if self.counts_input() {
            let (buffer, lookahead) =
                (self.variable(token.buffer), self.integer(Linear::constant(token.lookahead.into())));
            if token.is_far {
                self.call_lexer_model("look_far", &[buffer]);
            }
            self.call_lexer_model(if token.may_be_empty { "token" } else { "nonempty_token" }, &[buffer, lookahead]);
            SET_BY_ENGINE.iter().for_each(|&field| self.cell_step(CellStep::Disturb(Some(field.into()))));
        }
        self.data()
    }

    fn call_lexer_model(&mut self, name: &str, arguments: &[Variable]) {
        let resolved = self.specialiser.linker.model_function(&LEXERS, name);
        let function = self.global(resolved, None, "Lexing.engine", None);
        self.apply(function, arguments, Application::INNER);
    }

    /// What a sequence from outside returns. It is measured as the list of all its elements. `result` has the shape.
    pub(super) fn next_node(&mut self, sequence: Variable, node: TypeId, result: Variable) -> Variable {
        let linker = &mut self.specialiser.linker;
        let sort = linker.sort(self.scope, node);
        let is_standard =
            |sort: &Sort| matches!(sort, Sort::Declared(node, _) if linker.unit(node.scope).is_sequences());
        let (true, [nil, cons]) = (is_standard(&sort), &linker.constructors_of(&sort)[..]) else { return result };
        if !self.counts_input() {
            return result;
        }
        self.body.assumes.push(Assumption::FiniteSequence);
        let (shape, cell) = (self.shape(result), self.specialiser.linker.list_cell());
        let ended = self.arm(|this| End::Yield(this.fresh(Value::Built(nil.clone(), Vec::new()), shape)));
        let goes_on = self.arm(|this| {
            let fields = vec![this.fresh(Value::Bound, shape), this.fresh(Value::Bound, shape)];
            this.emit(Operation::Unpack { subject: sequence, constructor: cell, fields: fields.clone() });
            End::Yield(this.fresh(Value::Built(cons.clone(), fields), shape))
        });
        self.branch(vec![ended, goes_on]).unwrap_or(result)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_no_bound};

    #[test]
    fn a_loop_over_a_channel_ends_with_its_bytes() {
        let source = "let rec lines ic = match input_line ic with line -> Raml.tick 1.; line :: lines ic | exception _ -> []
            let rec by_option ic =
              match try Some (input_char ic) with End_of_file -> None with None -> () | Some _ -> Raml.tick 1.; by_option ic
            let rec blocks ic b = if input ic b 0 512 > 0 then (Raml.tick 1.; blocks ic b)
            let echo () = while true do ignore (read_line ()); Raml.tick 1. done";
        for function in ["lines", "by_option", "blocks"] {
            check(Metric::Ticks, source, function, "max(0, ic.unread)");
        }
        check(Metric::Ticks, source, "echo", "max(0, stdin.unread)");
    }

    #[test]
    fn a_loop_that_may_read_nothing_or_read_again_has_no_bound() {
        let source = "let rec again ic = seek_in ic 0; ignore (input_char ic); again ic
            let rec retry ic = (try ignore (input_char ic) with End_of_file -> ()); retry ic
            let rec idle ic b = ignore (input ic b 0 0); idle ic b";
        for function in ["again", "retry", "idle"] {
            check_no_bound(Metric::Calls, source, function, "shrinks");
        }
    }

    #[test]
    fn a_user_s_field_of_that_name_can_rise() {
        let source = "type t = { mutable unread : int }
            let f t = (try t.unread <- t.unread + 5; raise Exit with Exit -> ()); for _ = 1 to t.unread do () done";
        check_no_bound(Metric::Calls, source, "f", "mutable");
    }

    #[test]
    fn a_sequence_from_outside_has_a_length() {
        let source = "let each s = Seq.iter (fun _ -> Raml.tick 1.) s
            let both a b = each (Seq.map succ (Seq.append a b))";
        check(Metric::Ticks, source, "each", "length(s)");
    }
}
