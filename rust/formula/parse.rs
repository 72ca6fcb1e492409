//! Reads the formulas of contracts, declared costs and baselines.
//!
//! ```text
//! sum     = [-] product {(+ | -) product}        size  = length(place) | count([Constructor,] place) | size(place)
//! product = power {(* | /) power}                      | depth(place) | log(N) | max(0, linear) | max(size, ...)
//! power   = atom [^ natural]                           | sum(product [over place])
//! atom    = number | size | (sum)                      | largest(size, ... [over place]) | deepest(the same)
//! place   = parameter {.field | .Constructor.field | [*] | [Constructor.field] | [.field]}
//! ```

use anyhow::{Context, Error, Result, anyhow, bail, ensure};

use super::{Formula, IntegerTerm, Place, Selector, Size, Step};
use crate::rational::Rational;
use crate::suggest::advice;

const SIZES: [&str; 9] = ["length", "count", "size", "depth", "log", "max", "sum", "largest", "deepest"];
const MAX_NESTING: usize = 32;
const MAX_DEGREE: u32 = 16;
const MAX_PRODUCTS: usize = 100_000;
const MAX_DIGITS: usize = 200;

impl Formula {
    /// An argument is named as in `parameters`, or `argN`. Without types, `length` always reads as that of a list.
    pub fn parse(text: &str, parameters: &[String]) -> Result<Self> {
        let mut parser = Parser { rest: text, parameters, nesting: 0 };
        let formula = parser.sum()?;
        ensure!(parser.rest.trim().is_empty(), parser.expected("`+`, `-` or `*`"));
        Ok(formula)
    }

    /// The degree of a printed formula whose parameters are no longer known.
    pub fn degree_of_text(text: &str) -> Option<u32> {
        let words: Vec<_> = text.split(|next| !is_word(next)).map(str::to_owned).collect();
        Some(Self::parse(text, &words).ok()?.degree())
    }
}

struct Parser<'a> {
    rest: &'a str,
    parameters: &'a [String],
    nesting: usize,
}

fn multiply(left: &Formula, right: &Formula) -> Result<Formula> {
    ensure!(left.degree() + right.degree() <= MAX_DEGREE, "its degree is above {MAX_DEGREE}");
    let logs = |formula: &Formula| formula.terms.iter().map(|term| term.logs()).max().unwrap_or(0);
    ensure!(logs(left) + logs(right) <= MAX_DEGREE, "a power of its logarithm is above {MAX_DEGREE}");
    ensure!(left.terms.len() * right.terms.len() <= MAX_PRODUCTS, "it has too many terms");
    let product = left * right;
    let short = product.terms.iter().all(|term| term.coefficient.to_string().len() <= MAX_DIGITS);
    ensure!(short, "a coefficient has more than {MAX_DIGITS} digits");
    Ok(product)
}

fn is_word(letter: char) -> bool {
    letter.is_alphanumeric() || "_'`".contains(letter)
}

fn is_constructor(name: &str) -> bool {
    name.starts_with(|first: char| first.is_uppercase() || first == '`' || first == ':')
}

impl<'a> Parser<'a> {
    fn expected(&self, what: &str) -> Error {
        match self.rest.trim().chars().take(20).collect::<String>().as_str() {
            "" => anyhow!("expected {what} at the end"),
            rest => anyhow!("expected {what} at `{rest}`"),
        }
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    fn take_while(&mut self, accept: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest.trim_start();
        let taken;
        (taken, self.rest) = rest.split_at(rest.find(|next| !accept(next)).unwrap_or(rest.len()));
        taken
    }

    fn word(&mut self) -> &'a str {
        if self.eat("::") {
            return "::";
        }
        self.take_while(is_word)
    }

    fn at_digit(&self) -> bool {
        self.rest.trim_start().starts_with(|next: char| next.is_ascii_digit())
    }

    fn natural<T: std::str::FromStr>(&mut self) -> Result<T> {
        ensure!(self.at_digit(), self.expected("a whole number"));
        let digits = self.take_while(|next| next.is_ascii_digit());
        digits.parse().ok().with_context(|| format!("{digits} is too large"))
    }

    /// Whether the next term is subtracted, if there is one.
    fn sign(&mut self) -> Option<bool> {
        if self.eat("+") { Some(false) } else { self.eat("-").then_some(true) }
    }

    /// The rest of a parenthesis that is open.
    fn enclosed<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        ensure!(self.nesting < MAX_NESTING, "it is nested more than {MAX_NESTING} deep");
        self.nesting += 1;
        let value = inside(self)?;
        self.nesting -= 1;
        self.expect(")")?;
        Ok(value)
    }

    fn sum(&mut self) -> Result<Formula> {
        let (mut terms, mut sign) = (Vec::new(), Some(self.eat("-")));
        while let Some(subtracted) = sign {
            let product = self.product()?;
            terms.extend(if subtracted { &Formula::default() - &product } else { product }.terms);
            sign = self.sign();
        }
        Ok(Formula::new(terms))
    }

    fn product(&mut self) -> Result<Formula> {
        let mut product = self.power()?;
        loop {
            let factor = if self.eat("*") {
                self.power()?
            } else if self.eat("/") {
                let divisor = self.power()?.as_constant().context("it divides by a size")?;
                ensure!(!divisor.is_zero(), "it divides by zero");
                Formula::constant(Rational::ONE / divisor)
            } else {
                return Ok(product);
            };
            product = multiply(&product, &factor)?;
        }
    }

    fn power(&mut self) -> Result<Formula> {
        let base = self.atom()?;
        if !self.eat("^") {
            return Ok(base);
        }
        let exponent: u32 = self.natural()?;
        ensure!(exponent <= MAX_DEGREE, "an exponent is above {MAX_DEGREE}");
        (0..exponent).try_fold(Formula::constant(Rational::ONE), |power, _| multiply(&power, &base))
    }

    fn atom(&mut self) -> Result<Formula> {
        if self.eat("(") {
            self.enclosed(Self::sum)
        } else if self.at_digit() {
            Ok(Formula::constant(self.take_while(|next| next.is_ascii_digit() || next == '.').parse()?))
        } else {
            self.size().map(Formula::size)
        }
    }

    fn size(&mut self) -> Result<Size> {
        let name = self.word();
        ensure!(!name.is_empty(), self.expected("a number or a size"));
        if !self.eat("(") {
            ensure!(
                self.argument(name).is_err(),
                "`{name}` is not a size; write `length({name})`, `count({name})` or `depth({name})`, \
                 or `max(0, {name})` for an integer"
            );
            ensure!(!SIZES.contains(&name), self.expected("`(`"));
            bail!("`{name}` is not a size; a size reads like `length(arg0)`");
        }
        self.enclosed(|parser| match name {
            "length" => Ok(Size::Count { place: parser.place()?, constructor: None, list: true }),
            "count" => parser.count(),
            "size" => Ok(Size::Size { place: parser.place()? }),
            "depth" => Ok(Size::Depth { place: parser.place()? }),
            "log" if parser.eat("N") => Ok(Size::Log),
            "log" => bail!("the one logarithm is `log(N)`, where N is the largest size in the run"),
            "max" if parser.eat("0") => parser.expect(",").and_then(|()| parser.linear()),
            "max" => Ok(Size::Max { of: parser.sizes()? }),
            "sum" => {
                let of = match parser.product()?.terms.as_slice() {
                    [term] if term.coefficient == Rational::ONE => term.factors.clone(),
                    _ => bail!("`sum` takes one product of sizes; move coefficients and additions outside it"),
                };
                Ok(Size::Sum { place: parser.range(name, &of)?, of })
            }
            "largest" | "deepest" => {
                let of = if parser.eat("1") { Vec::new() } else { parser.sizes()? };
                let place = parser.range(name, &of)?;
                Ok(if name == "largest" { Size::Largest { place, of } } else { Size::Deepest { place, of } })
            }
            _ => bail!("`{name}` is not a size; {}", advice(name, SIZES)),
        })
    }

    fn sizes(&mut self) -> Result<Vec<Size>> {
        let mut sizes = vec![self.size()?];
        while self.eat(",") {
            sizes.push(self.size()?);
        }
        Ok(sizes)
    }

    fn count(&mut self) -> Result<Size> {
        let constructor = is_constructor(self.rest.trim_start()).then(|| self.word().to_owned());
        if constructor.is_some() {
            self.expect(",")?;
        }
        Ok(Size::Count { place: self.place()?, constructor, list: false })
    }

    fn range(&mut self, aggregate: &str, of: &[Size]) -> Result<Place> {
        let place = if self.eat("over ") { Some(self.place()?) } else { Place::ranged_over(of) };
        place.filter(|place| matches!(place.path.last(), Some(Step::Each { .. }))).with_context(|| {
            format!("`{aggregate}` ranges over the elements of one container, as in `{aggregate}(length(arg0[*]))`")
        })
    }

    fn linear(&mut self) -> Result<Size> {
        let (mut terms, mut constant, mut sign) = (Vec::new(), 0_i64, Some(self.eat("-")));
        while let Some(subtracted) = sign {
            let numbered = self.at_digit();
            let magnitude: i64 = if numbered { self.natural()? } else { 1 };
            let coefficient = if subtracted { -magnitude } else { magnitude };
            if numbered && !self.eat("*") {
                constant = constant.checked_add(coefficient).context("a constant is too large")?;
            } else {
                let length = self.eat("length(");
                let place = if length { self.enclosed(Self::place)? } else { self.place()? };
                terms.push(IntegerTerm { coefficient, place, length });
            }
            sign = self.sign();
        }
        Ok(Size::Integer { terms, constant })
    }

    fn argument(&self, name: &str) -> Result<usize> {
        if let Some(position) = self.parameters.iter().position(|parameter| parameter == name) {
            return Ok(position);
        }
        let count = self.parameters.len();
        match name.strip_prefix("arg").and_then(|digits| digits.parse().ok()) {
            // A caller that has no names does not know the arity either.
            Some(position) if position < count || count == 0 => Ok(position),
            Some(_) => bail!("`{name}` is past the last argument, `arg{}`", count - 1),
            None if count == 0 => bail!("`{name}` is not a parameter; use `arg0`, `arg1` and so on"),
            None => bail!("`{name}` is not a parameter; {}", advice(name, self.parameters.iter().map(String::as_str))),
        }
    }

    fn place(&mut self) -> Result<Place> {
        let name = self.word();
        ensure!(!name.is_empty(), self.expected("a parameter"));
        let mut place = Place { arg: self.argument(name)?, path: Vec::new() };
        loop {
            place.path.push(if self.eat("[*]") {
                Step::Each { each: "::".to_owned(), field: Selector::Index(0) }
            } else if self.eat("[") {
                let each = self.word().to_owned();
                self.expect(".")?;
                let field = self.selector()?;
                self.expect("]")?;
                Step::Each { each, field }
            } else if !self.eat(".") {
                return Ok(place);
            } else if is_constructor(self.rest) {
                let constructor = self.word().to_owned();
                self.expect(".")?;
                Step::Case { constructor, field: self.selector()? }
            } else {
                Step::Part(self.selector()?)
            });
        }
    }

    fn selector(&mut self) -> Result<Selector> {
        if self.at_digit() {
            return self.natural().map(Selector::Index);
        }
        let name = self.word();
        ensure!(!name.is_empty(), self.expected("a field's name or position"));
        Ok(Selector::Name(name.to_owned()))
    }
}
