//! What the rules work on, from the smallest part up. Nothing here knows a rule.
//!
//! | Word | Is | Example |
//! | --- | --- | --- |
//! | [`Atom`] | One size | `length(l)` |
//! | [`Monomial`] | A product of binomial coefficients of atoms | `C(length(l), 2) * depth(t)` |
//! | [`Polynomial`] | A sum of monomials with known coefficients | `2 * length(l) + 1` |
//! | [`Worldview`] | The same, with coefficients that are still to be solved for | `a * length(l) + (b + 1)` |
//! | [`Unfolding`] | An atom as the largest of some polynomials | `depth(t) = max(1 + depth(l), 1 + depth(r))` |

mod atom;
mod coefficients;
mod collapse;
mod monomial;
mod polynomial;
mod unfolding;
mod worldview;

pub use atom::{Atom, AtomId, Atoms, Numbering, RESULT};
pub use collapse::collapse;
pub use monomial::{Factor, Monomial};
pub use polynomial::Polynomial;
pub use unfolding::{Unfolding, picks};
pub use worldview::{Term, Worldview, Worldviews, solved};
