//! Formulas for people: one that is too long for a line shows its order and its leading terms.
//!
//! ```text
//! order n^2: length(a)*length(b) + 3*length(c) + ... (14 more terms)
//! ```

use super::summary::counted;
use crate::formula::Formula;

/// The most characters of a formula that are shown whole. With a name and a class, that fills a wide terminal.
const WIDTH: usize = 80;

/// What the leading terms may take, once the order and the count of the rest have their room.
const LEADING_WIDTH: usize = 56;

pub fn brief(formula: &Formula, names: &[String]) -> String {
    let text = formula.text(names);
    if text.chars().count() <= WIDTH {
        return text;
    }
    format!("order {}: {}", formula.order(), leading_terms(&text))
}

/// The same for a baseline's words, such as `linear (length(l))`, whose class gives the order.
pub fn brief_state(state: &str) -> String {
    match state.strip_suffix(')').and_then(|state| state.split_once(" (")) {
        Some((class, formula)) if formula.chars().count() > WIDTH => format!("{class} ({})", leading_terms(formula)),
        _ => state.to_owned(),
    }
}

/// Where each term of a printed formula ends.
fn term_ends(text: &str) -> Vec<usize> {
    let mut depth = 0;
    let ends = text.char_indices().filter(|&(at, letter)| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth == 0 && [" + ", " - "].iter().any(|sign| text[at..].starts_with(sign))
    });
    ends.map(|(at, _)| at).chain([text.len()]).collect()
}

fn leading_terms(text: &str) -> String {
    let ends = term_ends(text);
    let fitting = ends.iter().take_while(|&&end| text[..end].chars().count() <= LEADING_WIDTH).count();
    let first = &text[..ends[fitting.saturating_sub(1)]];
    let leading = match first.char_indices().nth(LEADING_WIDTH) {
        Some(_) => first.chars().take(LEADING_WIDTH).chain("...".chars()).collect(),
        None => first.to_owned(),
    };
    match ends.len() - fitting.max(1) {
        0 => leading,
        more => format!("{leading} + ... ({})", counted(more, "more term")),
    }
}

#[cfg(test)]
mod tests {
    use super::brief_state;

    #[test]
    fn a_sign_inside_a_size_ends_no_term() {
        let state = format!("linear ({})", ["max(0, high - low + 1)"; 5].join(" + "));
        assert_eq!(
            brief_state(&state),
            "linear (max(0, high - low + 1) + max(0, high - low + 1) + ... (3 more terms))"
        );
    }

    #[test]
    fn one_long_term_is_cut() {
        let state = format!("depth (max({}) + 1)", ["depth(é)"; 12].join(", "));
        assert!(brief_state(&state).ends_with("depth(é), de... + ... (1 more term))"), "{}", brief_state(&state));
    }
}
