//! Well-known repairs. Names only choose advice here; no bound depends on them.

use crate::outcome::growth::{Finding, Pattern, Role};
use crate::outcome::{Cause, CauseKind, Metric};

const LEAVE_THE_HANDLER: &str =
    "Move the recursive call out of the `try`: `match step x with y -> loop y | exception E -> ...`.";
const ACCUMULATE: &str =
    "Carry the partial result in an accumulator, so that the recursive call is the last thing done.";

/// For functions of the standard library whose stack grows with a list.
fn stack_repair(callee: &str) -> Option<&'static str> {
    Some(match callee.replace("ListLabels.", "List.").as_str() {
        "List.map" => "`List.rev (List.rev_map f l)` maps in constant stack.",
        "List.mapi" => "Fold with `List.fold_left`, carrying the index, then `List.rev` the result.",
        "List.map2" => "`List.rev (List.rev_map2 f a b)` maps in constant stack.",
        "List.combine" => "`List.rev (List.rev_map2 (fun x y -> (x, y)) a b)` combines in constant stack.",
        "List.split" => "Fold with `List.fold_left` into two lists, then `List.rev` each.",
        "@" | "(@)" | "( @ )" | "List.append" => "`List.rev_append (List.rev a) b` appends in constant stack.",
        "List.concat" | "List.flatten" => "`List.concat_map Fun.id ls` concatenates in constant stack.",
        "List.fold_right" => "`List.fold_left` over `List.rev l` folds from the right in constant stack.",
        "List.fold_right2" => "`List.fold_left2` over the reversed lists folds from the right in constant stack.",
        "List.remove_assoc" | "List.remove_assq" => "`List.filter` takes constant stack, but drops every match.",
        "List.init" => "`Array.to_list (Array.init n f)` builds the list in constant stack.",
        "List.merge" => "Merge into an accumulator, then finish with `List.rev_append`.",
        _ => return None,
    })
}

/// For functions that walk a whole list, when another loop repeats them.
fn repeated_walk_repair(callee: &str) -> Option<&'static str> {
    Some(match callee.replace("ListLabels.", "List.").as_str() {
        "@" | "(@)" | "( @ )" | "List.append" => {
            "`@` copies its left list each time. Cons onto an accumulator, and `List.rev` it once at the end."
        }
        "List.mem" | "List.memq" => "`List.mem` walks the list each time. Keep the elements in a `Set` or a `Hashtbl`.",
        "List.assoc" | "List.assoc_opt" | "List.mem_assoc" => {
            "An association list is walked for each lookup. Keep the bindings in a `Map` or a `Hashtbl`."
        }
        "List.nth" | "List.nth_opt" => "`List.nth` walks the list each time. Index an array from `Array.of_list`.",
        "List.length" => "`List.length` walks the list each time. Carry the length along, or match on `[]`.",
        "^" | "(^)" | "( ^ )" | "String.concat" | "String.cat" | "Bytes.cat" | "Printf.sprintf" | "Format.sprintf"
        | "Format.asprintf" | "Filename.concat" => {
            "The string is copied each time. Add the pieces to a `Buffer`, or collect them and call `String.concat` once."
        }
        "String.sub" | "Bytes.sub" | "Array.sub" => "The rest is copied each time. Pass on a position in the original.",
        "Array.append" => {
            "The array is copied each time. Collect the elements in a list, and call `Array.of_list` once."
        }
        "List.rev" | "Array.of_list" | "Array.to_list" | "Buffer.contents" | "Array.copy" => {
            "It is copied each time. Do that once, before or after the loop."
        }
        "List.sort" | "List.stable_sort" | "List.sort_uniq" => {
            "Sort once after the loop, or keep the elements in a `Set`."
        }
        "Set.Make.cardinal" | "Map.Make.cardinal" => {
            "`cardinal` counts every element each time. Carry the count along."
        }
        _ => return None,
    })
}

/// `library` is the callee's name if it belongs to the standard library. `nested` tells that a call led here, and
/// `shallow` that the cost grows with depth alone, which an accumulator does not cure.
pub fn for_cause(
    metric: Metric,
    cause: &Cause,
    library: Option<&String>,
    nested: bool,
    shallow: bool,
) -> Option<&'static str> {
    match (metric, &cause.kind) {
        (Metric::Stack, CauseKind::RecursionUnderHandler(_)) => Some(LEAVE_THE_HANDLER),
        (Metric::Stack, CauseKind::Recursion) if library.is_none() && !shallow => Some(ACCUMULATE),
        (Metric::Stack, _) => stack_repair(library?),
        (Metric::Calls | Metric::Time | Metric::Heap, _) if nested => repeated_walk_repair(library?),
        _ => None,
    }
}

pub fn for_finding(finding: &Finding) -> &'static str {
    let has = |wanted: fn(&Role) -> bool| finding.related.iter().any(|related| wanted(&related.role));
    match finding.pattern {
        Pattern::InsideLibrary => "Limit how much data the library is given to keep, or accept this with a reason.",
        Pattern::LibraryFrames => {
            let known = finding.callee.strip_prefix("Stdlib.").and_then(stack_repair);
            known.unwrap_or("Use a tail-recursive variant of it, or a fold from the left.")
        }
        Pattern::OwnFrames | Pattern::Unmeasured if has(|role| *role == Role::Handler) => LEAVE_THE_HANDLER,
        Pattern::OwnFrames => ACCUMULATE,
        Pattern::Unmeasured => {
            "Make the call the last thing done, with the pending work in an accumulator or a list; or limit the depth with a counter."
        }
        Pattern::GrowingWalk | Pattern::RepeatedWalk => {
            let inner = finding.related.iter().find_map(|related| match &related.role {
                Role::Walks(function) => Some(function),
                _ => None,
            });
            let function = inner.unwrap_or(&finding.callee);
            repeated_walk_repair(function.strip_prefix("Stdlib.").unwrap_or(function))
                .unwrap_or("Do this once outside the loop, or keep the elements in a `Set`, a `Map` or a `Hashtbl`.")
        }
        Pattern::Exponential => "Bind the first result with `let` and use it again, or keep the results in a table.",
        Pattern::Product => {
            "If both sizes can be large, move the inner work out of the loop, or carry its result along."
        }
        Pattern::DeepTree => {
            "Collect the parts in a list, or nest them on the side that the recursion takes by a tail call."
        }
        Pattern::Nesting => {
            "If input decides the nesting, limit the depth where it is read, or keep the pending nodes in a list."
        }
    }
}
