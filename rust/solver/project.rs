//! Projection by Fourier–Motzkin elimination, for as long as it stays cheap.
//!
//! To eliminate `y` from `x - y ≥ 0` and `y - 2 ≥ 0`, add each row that bounds it from above to each that bounds it
//! from below: `x - 2 ≥ 0`. Each solution of the result extends to one of the original, and the arithmetic is exact.

use super::system::{Column, Expression, System, UNIT};
use crate::rational::Rational;

/// What the user of a projected system wants from a column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Nothing: it may be eliminated.
    Inner,
    /// Its value.
    Kept,
    /// A value as small as can be, so it is set to 0 if no row gains from it.
    Minimised,
}

pub struct Projection {
    pub system: System,
    /// The new name of each kept column, unless it is always 0.
    columns: Vec<Option<Column>>,
}

impl Projection {
    /// `expression` must mention no inner column.
    pub fn translate(&self, expression: &Expression) -> Expression {
        expression.renamed(|column| self.columns[column as usize])
    }

    pub fn is_contradictory(&self) -> bool {
        self.system.rows.iter().any(|row| row.variables().is_empty())
    }
}

/// Subsumption looks at no more rows than this for each new one.
const SUBSUMPTION_WINDOW: usize = 256;

struct Elimination<'a> {
    signs: &'a System,
    roles: &'a [Role],
    rows: Vec<Option<Expression>>,
    /// For each row, a bit for each column with a negative and with a positive coefficient, modulo 64.
    masks: Vec<[u64; 2]>,
    /// For each column, the rows that it has stood in.
    uses: Vec<Vec<u32>>,
    /// For each column, how many live rows have it with a negative and with a positive coefficient.
    counts: Vec<[u32; 2]>,
    zero: Vec<bool>,
    /// Columns that some row has forced to 0.
    forced: Vec<Column>,
    contradiction: bool,
}

/// Each round eliminates the columns that add at most that round's allowance of rows.
pub fn project(system: &System, roles: &[Role], allowances: &[i64]) -> Projection {
    let width = system.free.len();
    let mut state = Elimination {
        signs: system,
        roles,
        rows: Vec::with_capacity(system.rows.len() * 2),
        masks: Vec::new(),
        uses: vec![Vec::new(); width],
        counts: vec![[0; 2]; width],
        zero: vec![false; width],
        forced: Vec::new(),
        contradiction: false,
    };
    for row in &system.rows {
        state.insert(row.clone());
    }
    for &allowance in allowances {
        while state.sweep(allowance) {}
        state.remove_subsumed();
    }
    while state.sweep(0) {}
    state.finish()
}

fn masks(row: &Expression) -> [u64; 2] {
    let mut masks = [0; 2];
    row.terms().iter().for_each(|(column, value)| masks[usize::from(value.is_positive())] |= 1 << (column % 64));
    masks
}

impl Elimination<'_> {
    fn insert(&mut self, mut row: Expression) {
        if row.variables().iter().any(|term| self.zero[term.0 as usize]) {
            row = row.renamed(|column| (!self.zero[column as usize]).then_some(column));
        }
        if self.signs.never_negative(&row) {
            return;
        }
        if self.signs.never_positive(&row) {
            self.contradiction |= !row.coefficient(UNIT).is_zero();
            for (column, _) in row.variables() {
                self.zero[*column as usize] = true;
                self.forced.push(*column);
            }
            return;
        }
        if self.is_subsumed(&row, None) {
            return;
        }
        let leading = row.variables()[0].1.abs();
        if leading != Rational::ONE {
            row = row.scaled(&(Rational::ONE / leading));
        }
        for (column, value) in row.variables() {
            self.uses[*column as usize].push(self.rows.len() as u32);
            self.counts[*column as usize][usize::from(value.is_positive())] += 1;
        }
        self.masks.push(masks(&row));
        self.rows.push(Some(row));
    }

    /// Whether a multiple of one other row implies `row`. That row must share each column that can lower `row`.
    fn is_subsumed(&self, row: &Expression, itself: Option<usize>) -> bool {
        let lowering = row.variables().iter().filter(|term| term.1.is_negative() || self.signs.is_free(term.0));
        let rarest = |term: &&(Column, Rational)| self.uses[term.0 as usize].len();
        let Some((pivot, value)) = lowering.min_by_key(rarest).or_else(|| row.variables().iter().min_by_key(rarest))
        else {
            return false;
        };
        let [negative, positive] = masks(row);
        let others = self.uses[*pivot as usize].iter().rev().take(SUBSUMPTION_WINDOW).map(|&at| at as usize);
        let plausible = |at: &usize| {
            Some(*at) != itself && negative & !self.masks[*at][0] == 0 && self.masks[*at][1] & !positive == 0
        };
        others.filter(plausible).filter_map(|at| self.rows[at].as_ref()).any(|other| {
            let theirs = other.coefficient(*pivot);
            theirs.is_positive() == value.is_positive() && self.signs.dominates(row, &(value / theirs), other)
        })
    }

    fn remove(&mut self, at: usize) -> Option<Expression> {
        let row = self.rows[at].take()?;
        for (column, value) in row.variables() {
            self.counts[*column as usize][usize::from(value.is_positive())] -= 1;
        }
        Some(row)
    }

    fn remove_uses(&mut self, column: Column) -> Vec<Expression> {
        let uses = std::mem::take(&mut self.uses[column as usize]);
        uses.into_iter().filter_map(|at| self.remove(at as usize)).collect()
    }

    fn remove_subsumed(&mut self) {
        for uses in &mut self.uses {
            uses.retain(|&at| self.rows[at as usize].is_some());
        }
        for at in 0..self.rows.len() {
            if self.rows[at].as_ref().is_some_and(|row| self.is_subsumed(row, Some(at))) {
                self.remove(at);
            }
        }
    }

    fn propagate_zeros(&mut self) {
        while let Some(column) = self.forced.pop() {
            for row in self.remove_uses(column) {
                self.insert(row);
            }
        }
    }

    /// Tries each column once, and says whether any went.
    fn sweep(&mut self, allowance: i64) -> bool {
        let mut changed = !self.forced.is_empty();
        self.propagate_zeros();
        for at in (1..self.roles.len()).rev() {
            if self.contradiction {
                return false;
            }
            let (column, free) = (at as Column, self.signs.free[at]);
            let [above, below] = self.counts[at].map(i64::from);
            match self.roles[at] {
                Role::Minimised if below == 0 && !free && !self.zero[at] => {
                    self.zero[at] = true;
                    self.forced.push(column);
                }
                Role::Inner if above + below > 0 && above * (below + i64::from(!free)) - above - below <= allowance => {
                    self.eliminate(column);
                }
                _ => continue,
            }
            changed = true;
            self.propagate_zeros();
        }
        changed
    }

    fn eliminate(&mut self, column: Column) {
        let (mut lower, upper): (Vec<_>, Vec<_>) =
            self.remove_uses(column).into_iter().partition(|row| row.coefficient(column).is_positive());
        if !self.signs.is_free(column) {
            lower.push(Expression::column(column));
        }
        for above in &upper {
            for below in &lower {
                self.insert(above.plus(&-(above.coefficient(column) / below.coefficient(column)), below));
            }
        }
    }

    fn finish(self) -> Projection {
        let mut system = System::default();
        let mut columns = vec![Some(UNIT)];
        for at in 1..self.roles.len() {
            let used = !self.contradiction && self.counts[at] != [0; 2];
            let wanted = !self.zero[at] && (used || self.roles[at] != Role::Inner);
            columns.push(wanted.then(|| system.column(self.signs.free[at])));
        }
        if self.contradiction {
            system.rows.push(Expression::constant(-Rational::ONE));
        } else {
            let rows = self.rows.iter().flatten();
            system.rows = rows.map(|row| row.renamed(|column| columns[column as usize])).collect();
        }
        Projection { system, columns }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chain(lowest: i64, highest: Option<i64>) -> Projection {
        let mut system = System::default();
        let (x, y) = (system.variable(false), system.variable(false));
        system.require(x.minus(&y.scaled(&3.into())));
        system.require(y.minus(&Expression::constant(lowest.into())));
        system.rows.extend(highest.map(|highest| Expression::constant(highest.into()).minus(&y)));
        project(&system, &[Role::Kept, Role::Minimised, Role::Inner], &[0, 2])
    }

    #[test]
    fn keeps_what_an_inner_column_implied() {
        let projected = chain(2, None).system;
        assert!(projected.is_satisfied_by(&[Rational::ONE, 6.into()]));
        assert!(!projected.is_satisfied_by(&[Rational::ONE, Rational::new(59, 10)]));
    }

    #[test]
    fn finds_a_contradiction() {
        assert!(chain(2, Some(1)).is_contradictory());
        assert!(!chain(2, Some(2)).is_contradictory());
    }
}
