//! Where a function can only raise. That as a rule ends the loop around it.
//!
//! ```text
//! failwith (String.concat ", " all)              goes over all once
//! Set.iter (fun x -> raise (Found x)) set        stops at the first element
//! ```

use super::order::Sequel;
use crate::growth::Scanner;
use crate::program::{InstanceId, Operation, Statement};

impl Scanner<'_> {
    /// A recursive function is taken to return, since its loop may be the one that repeats the statement.
    pub(super) fn leads_to_failure(&mut self, id: InstanceId, first: &Statement) -> bool {
        !self.is_recursive(id) && {
            let (body, failures) = (&self.program.instances[id].body.block, self.failing_calls(id));
            !Sequel::between(body, &|it| std::ptr::eq(it, first), &|it| !std::ptr::eq(it, first) && failures(it))
                .returns
        }
    }

    /// The statements of a function that some call of it can get to.
    pub(super) fn reachable(&mut self, id: InstanceId) -> Sequel {
        Sequel::of_entry(&self.program.instances[id].body.block, &self.failing_calls(id))
    }

    pub(super) fn is_recursive(&self, id: InstanceId) -> bool {
        self.bodies.recursive_statements[self.bodies.group_of[id]] > 0
    }

    fn failing_calls(&mut self, id: InstanceId) -> impl Fn(&Statement) -> bool + use<> {
        let calls = self.program.instances[id].body.block.calls().filter(|(_, call)| !call.free);
        let failing: Vec<_> = calls.map(|(_, call)| call.callee).filter(|&callee| self.always_fails(callee)).collect();
        move |statement| matches!(&statement.operation, Operation::Call(call) if failing.contains(&call.callee))
    }

    fn always_fails(&mut self, id: InstanceId) -> bool {
        if let Some(&known) = self.time.failures.get(&id) {
            return known;
        }
        let fails = !self.is_recursive(id) && !self.reachable(id).returns;
        *self.time.failures.entry(id).or_insert(fails)
    }
}
