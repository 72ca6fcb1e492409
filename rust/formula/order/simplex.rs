//! An exact feasibility test for the small linear programs that compare formulas.

use std::collections::BTreeMap;

use crate::rational::Rational;

/// `basic + sum of coefficient * variable = value`.
struct Row {
    basic: usize,
    coefficients: BTreeMap<usize, Rational>,
    value: Rational,
}

/// Whether some mix of `columns`, with weights that are not negative, is at most `goal` at every key.
pub fn can_cover<K: Ord>(goal: &BTreeMap<K, Rational>, columns: &[BTreeMap<K, Rational>]) -> bool {
    let mut by_key: BTreeMap<&K, BTreeMap<usize, Rational>> = goal.keys().map(|key| (key, BTreeMap::new())).collect();
    for (variable, column) in columns.iter().enumerate() {
        for (key, coefficient) in column {
            by_key.entry(key).or_default().insert(variable, coefficient.clone());
        }
    }
    let slacks = columns.len()..;
    let mut rows: Vec<Row> = (by_key.into_iter().zip(slacks))
        .map(|((key, coefficients), basic)| Row {
            basic,
            coefficients,
            value: goal.get(key).cloned().unwrap_or_default(),
        })
        .collect();
    // The dual simplex with no objective. Taking the least index each time rules out cycles.
    while let Some(index) = (0..rows.len()).filter(|&i| rows[i].value.is_negative()).min_by_key(|&i| rows[i].basic) {
        let mut pivot = rows.swap_remove(index);
        let entering = pivot.coefficients.iter().find(|entry| entry.1.is_negative());
        let Some((entering, scale)) = entering.map(|(variable, scale)| (*variable, scale.clone())) else {
            return false;
        };
        pivot.coefficients.remove(&entering);
        pivot.coefficients.insert(pivot.basic, Rational::ONE);
        pivot.basic = entering;
        for number in pivot.coefficients.values_mut().chain([&mut pivot.value]) {
            *number = &*number / &scale;
        }
        for row in &mut rows {
            row.eliminate(&pivot);
        }
        rows.push(pivot);
    }
    true
}

impl Row {
    fn eliminate(&mut self, pivot: &Row) {
        let Some(factor) = self.coefficients.remove(&pivot.basic) else { return };
        let factor = -factor;
        for (variable, coefficient) in &pivot.coefficients {
            *self.coefficients.entry(*variable).or_default() += &(&factor * coefficient);
        }
        self.coefficients.retain(|_, coefficient| !coefficient.is_zero());
        self.value += &(&factor * &pivot.value);
    }
}
