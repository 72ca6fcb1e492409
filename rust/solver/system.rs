//! Linear expressions and systems of inequalities, in exact arithmetic.

use std::cmp::Ordering;

use smallvec::SmallVec;

use crate::rational::Rational;

/// A variable of a [`System`].
pub type Column = u32;

/// The column that always holds 1, so that an expression's constant is a term like any other.
pub const UNIT: Column = 0;

/// Sorted by column, with no zero coefficient.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Expression(SmallVec<[(Column, Rational); 2]>);

impl Expression {
    pub fn term(column: Column, coefficient: Rational) -> Self {
        Self((!coefficient.is_zero()).then_some((column, coefficient)).into_iter().collect())
    }

    pub fn constant(value: Rational) -> Self {
        Self::term(UNIT, value)
    }

    pub fn column(column: Column) -> Self {
        Self::term(column, Rational::ONE)
    }

    pub fn terms(&self) -> &[(Column, Rational)] {
        &self.0
    }

    /// The terms other than the constant.
    pub fn variables(&self) -> &[(Column, Rational)] {
        &self.0[usize::from(self.0.first().is_some_and(|term| term.0 == UNIT))..]
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn coefficient(&self, column: Column) -> &Rational {
        static ZERO: Rational = Rational::ZERO;
        self.0.binary_search_by_key(&column, |term| term.0).map_or(&ZERO, |at| &self.0[at].1)
    }

    pub fn as_constant(&self) -> Option<&Rational> {
        self.variables().is_empty().then(|| self.coefficient(UNIT))
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        if factor.is_zero() {
            return Self::default();
        }
        Self(self.0.iter().map(|(column, value)| (*column, value * factor)).collect())
    }

    pub fn negated(&self) -> Self {
        Self(self.0.iter().map(|(column, value)| (*column, -value)).collect())
    }

    /// `self + factor * other`
    pub fn plus(&self, factor: &Rational, other: &Self) -> Self {
        let terms = aligned(self, other).filter_map(|(column, mine, theirs)| {
            let sum = if theirs.is_zero() { mine.clone() } else { mine + &(factor * theirs) };
            (!sum.is_zero()).then_some((column, sum))
        });
        Self(terms.collect())
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&-Rational::ONE, other)
    }

    /// `rename` must keep the order of the columns. A column that it maps to `None` is taken to be 0.
    pub fn renamed(&self, rename: impl Fn(Column) -> Option<Column>) -> Self {
        Self(self.0.iter().filter_map(|(column, value)| Some((rename(*column)?, value.clone()))).collect())
    }

    pub fn shifted(&self, offset: Column) -> Self {
        self.renamed(|column| Some(if column == UNIT { UNIT } else { column + offset }))
    }

    pub fn value(&self, solution: &[Rational]) -> Rational {
        self.0.iter().map(|(column, coefficient)| coefficient * &solution[*column as usize]).sum()
    }
}

impl FromIterator<(Column, Rational)> for Expression {
    fn from_iter<I: IntoIterator<Item = (Column, Rational)>>(terms: I) -> Self {
        let mut terms: SmallVec<[_; 2]> = terms.into_iter().collect();
        terms.sort_by_key(|(column, _)| *column);
        terms.dedup_by(|(column, value), (kept, sum)| {
            if column == kept {
                *sum += &*value;
            }
            column == kept
        });
        terms.retain(|(_, value)| !value.is_zero());
        Self(terms)
    }
}

/// Each column of either expression, with both coefficients.
fn aligned<'a>(a: &'a Expression, b: &'a Expression) -> impl Iterator<Item = (Column, &'a Rational, &'a Rational)> {
    static ZERO: Rational = Rational::ZERO;
    let (mut left, mut right) = (a.0.iter().peekable(), b.0.iter().peekable());
    std::iter::from_fn(move || {
        let order = match (left.peek(), right.peek()) {
            (Some(mine), Some(theirs)) => mine.0.cmp(&theirs.0),
            (Some(_), None) => Ordering::Less,
            _ => Ordering::Greater,
        };
        match order {
            Ordering::Less => left.next().map(|mine| (mine.0, &mine.1, &ZERO)),
            Ordering::Greater => right.next().map(|theirs| (theirs.0, &ZERO, &theirs.1)),
            Ordering::Equal => left.next().zip(right.next()).map(|(mine, theirs)| (mine.0, &mine.1, &theirs.1)),
        }
    })
}

/// Every row is at least 0, and so is every column that is not free.
#[derive(Clone, Debug)]
pub struct System {
    pub free: Vec<bool>,
    pub rows: Vec<Expression>,
}

impl Default for System {
    fn default() -> Self {
        Self { free: vec![false], rows: Vec::new() }
    }
}

impl System {
    pub fn column(&mut self, free: bool) -> Column {
        self.free.push(free);
        (self.free.len() - 1) as Column
    }

    pub fn variable(&mut self, free: bool) -> Expression {
        Expression::column(self.column(free))
    }

    pub fn is_free(&self, column: Column) -> bool {
        self.free[column as usize]
    }

    /// Whether the signs of its columns alone make `expression` at least 0.
    pub fn never_negative(&self, expression: &Expression) -> bool {
        expression.terms().iter().all(|(column, value)| value.is_positive() && !self.is_free(*column))
    }

    pub fn never_positive(&self, expression: &Expression) -> bool {
        expression.terms().iter().all(|(column, value)| value.is_negative() && !self.is_free(*column))
    }

    /// Whether the signs of the columns alone make `larger` at least `factor * smaller`.
    pub fn dominates(&self, larger: &Expression, factor: &Rational, smaller: &Expression) -> bool {
        aligned(larger, smaller).all(|(column, mine, theirs)| match mine.cmp(&(factor * theirs)) {
            Ordering::Equal => true,
            Ordering::Greater => !self.is_free(column),
            Ordering::Less => false,
        })
    }

    pub fn require(&mut self, row: Expression) {
        if !self.never_negative(&row) {
            self.rows.push(row);
        }
    }

    /// Adds a fresh copy of `other`, and returns the offset of its columns.
    pub fn include(&mut self, other: &System) -> Column {
        let offset = (self.free.len() - 1) as Column;
        self.free.extend(&other.free[1..]);
        self.rows.extend(other.rows.iter().map(|row| row.shifted(offset)));
        offset
    }

    /// The exact check, which every solution passes before it is used.
    pub fn is_satisfied_by(&self, solution: &[Rational]) -> bool {
        solution.len() == self.free.len()
            && solution[UNIT as usize] == Rational::ONE
            && solution.iter().zip(&self.free).all(|(value, free)| *free || !value.is_negative())
            && self.rows.iter().all(|row| !row.value(solution).is_negative())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exact_check_rejects_a_near_miss() {
        let mut system = System::default();
        let x = system.variable(false);
        system.require(x.minus(&Expression::constant(Rational::new(1, 3))));
        assert!(system.is_satisfied_by(&[Rational::ONE, Rational::new(1, 3)]));
        assert!(!system.is_satisfied_by(&[Rational::ONE, Rational::new(333_333_333_333, 1_000_000_000_000)]));
        assert!(!system.is_satisfied_by(&[Rational::ZERO, Rational::ZERO]));
    }
}
