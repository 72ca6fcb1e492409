//! Reads what RaML printed: any number of runs, with failures, and perhaps cut off.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};

use crate::rational::Rational;

/// RaML goes no higher than 9 or so; this only keeps a damaged file from asking for much memory.
const HIGHEST_POWER: usize = 16;

/// RaML's analysis of one function.
#[derive(Debug, Default)]
pub struct Analysis {
    pub name: String,
    pub bound: Option<Bound>,
    /// `None` if the run was cut off.
    pub footer: Option<Footer>,
    /// Whether its type has several arguments, which RaML then calls the components of one.
    pub curried: bool,
}

#[derive(Debug, Default)]
pub struct Bound {
    pub text: String,
    /// Each is a coefficient and its variables; a repeated one is a power.
    pub terms: Vec<(Rational, Vec<String>)>,
    /// Such as `M` and "the number of ::-nodes of the argument".
    pub meanings: BTreeMap<String, String>,
}

#[derive(Debug, Default)]
pub struct Footer {
    pub mode: String,
    pub metric: String,
    pub seconds: f64,
    pub constraints: usize,
}

/// An error starts with the number of its line.
pub fn parse(text: &str) -> Result<Vec<Analysis>> {
    let lines: Vec<(usize, &str)> = (1..).zip(text.lines().map(str::trim)).filter(|line| !line.1.is_empty()).collect();
    let sections =
        lines.chunk_by(|_, (_, next)| !next.starts_with("Analyzing ") && !next.starts_with("Resource Aware ML"));
    let named = sections.filter_map(|section| Some((section[0].1.strip_prefix("Analyzing function ")?, section)));
    named.map(|(name, section)| analysis(name.trim_end_matches("...").trim(), section)).collect()
}

fn analysis(name: &str, lines: &[(usize, &str)]) -> Result<Analysis> {
    let after =
        |heading: &dyn Fn(&str) -> bool| lines.iter().position(|line| heading(line.1)).map(|at| &lines[at + 1..]);
    let field = |key: &str| lines.iter().find_map(|(number, line)| Some((*number, line.strip_prefix(key)?.trim())));
    let mut analysis = Analysis { name: name.to_owned(), ..Analysis::default() };
    // The count comes last, so a run without it may lack any part of its bound.
    let Some((line, constraints)) = field("#Constraints:").filter(|field| !field.1.is_empty()) else {
        return Ok(analysis);
    };
    let required = |key: &str| field(key).with_context(|| format!("{line}: the result for `{name}` has no `{key}`"));
    let (time_line, time) = required("Run time:")?;
    let seconds = time.trim_end_matches(" seconds").parse().ok().filter(|seconds: &f64| seconds.is_finite());
    analysis.footer = Some(Footer {
        mode: required("Mode:")?.1.to_owned(),
        metric: required("Metric:")?.1.to_owned(),
        seconds: seconds.with_context(|| format!("{time_line}: `{time}` is not a time"))?,
        constraints: constraints.parse().with_context(|| format!("{line}: `{constraints}` is not a count"))?,
    });
    let signature = after(&|line| line.starts_with("== ")).and_then(<[_]>::first);
    analysis.curried = signature.is_some_and(|line| line.1.starts_with('['));
    if let Some(rest) = after(&|line| line == "Simplified bound:") {
        let body = rest.iter().map(|line| line.1).take_while(|line| *line != "--");
        let text = body.clone().take_while(|line| *line != "where").collect::<Vec<_>>().join(" ");
        let meanings =
            body.filter_map(|line| line.split_once(" is ")).map(|(name, is)| (name.to_owned(), is.to_owned()));
        let line = rest.first().map_or(line, |first| first.0);
        analysis.bound =
            Some(bound(text, meanings.collect()).with_context(|| format!("{line}: in the bound of `{name}`"))?);
    }
    Ok(analysis)
}

fn bound(text: String, meanings: BTreeMap<String, String>) -> Result<Bound> {
    let mut terms = Vec::new();
    for term in text.replace(" - ", " + -").split(" + ") {
        let mut factors = term.split('*');
        let coefficient = fraction(factors.next().unwrap_or_default())?;
        let mut variables = Vec::new();
        for factor in factors {
            let (variable, power) = factor.split_once('^').unwrap_or((factor, "1"));
            ensure!(meanings.contains_key(variable), "`{variable}` is not explained");
            let power = power.parse().ok().filter(|power| *power <= HIGHEST_POWER);
            variables.extend(vec![variable.to_owned(); power.with_context(|| format!("`{factor}` is not a power"))?]);
        }
        ensure!(variables.len() <= HIGHEST_POWER, "the degree of `{term}` is too high");
        terms.push((coefficient, variables));
    }
    Ok(Bound { text, terms, meanings })
}

/// RaML rounds to six digits, so `0.333333` stands for 1/3.
fn fraction(decimal: &str) -> Result<Rational> {
    let digits = decimal.split('e').next().unwrap_or_default().trim_start_matches(['-', '0', '.']).replace('.', "");
    let rounded = digits.len() >= 6 && decimal.contains('.');
    let near = |value: f64| {
        let last_digit = 10_f64.powf(value.abs().log10().floor() - 5.0);
        Rational::near(value, last_digit * if rounded { 0.51 } else { 1e-7 })
    };
    decimal.parse().ok().and_then(near).with_context(|| format!("`{decimal}` is not a number"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn decimals_stand_for_fractions() {
        let cases =
            [("0.333333", "1/3"), ("-0.0416667", "-1/24"), ("12.6667", "38/3"), ("0.33", "33/100"), ("0.0", "0")];
        for (decimal, fraction) in cases.into_iter().chain([("1e+06", "1000000"), ("100001", "100001")]) {
            assert_eq!(super::fraction(decimal).unwrap().to_string(), fraction);
        }
        assert!(super::fraction("nan").is_err());
    }
}
