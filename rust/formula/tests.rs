use super::{Class, Formula, Place, Size};

fn names() -> Vec<String> {
    ["l", "t", "lo", "hi'"].map(String::from).into()
}

fn parse(text: &str) -> Formula {
    Formula::parse(text, &names()).unwrap()
}

#[test]
fn printed_formulas_read_back_with_their_class() {
    for (text, class) in [
        ("0", Class::Constant),
        ("-3/2", Class::Constant),
        ("depth(t) + 1", Class::Depth),
        ("2*max(depth(l), depth(t))", Class::Depth),
        ("deepest(depth(t[Node.d]))", Class::Depth),
        ("largest(depth(l[*]))", Class::Depth),
        ("largest(length(l[*].0), length(l[*].1))", Class::Linear),
        ("length(l) + depth(t)", Class::Linear),
        ("count(Add, t) + count(`neg, t) + size(t)", Class::Linear),
        ("length(t.Some.0.front)", Class::Linear),
        ("sum(depth(t[.kids]))", Class::Linear),
        ("sum(sum(length(l[*][*])))", Class::Linear),
        ("sum(length(l[*][*]) over l[*])", Class::Linear),
        ("sum(1 over t[More.1])", Class::Linear),
        ("max(0, hi' - lo + 1)", Class::Linear),
        ("max(0, 10 - 2*lo)", Class::Linear),
        ("max(0, length(l) - lo - 1)", Class::Linear),
        ("1/2*length(l)^2 - 1/2*length(l)", Class::Quadratic),
        ("length(l)*depth(t) + length(l)", Class::Quadratic),
        ("length(l)*sum(length(l[*])^2)", Class::Cubic),
        ("count(t)^4", Class::Polynomial),
    ] {
        let formula = parse(text);
        assert_eq!((formula.text(&names()).as_str(), formula.class()), (text, class));
        assert_eq!(Formula::degree_of_text(text), Some(formula.degree()));
        let json = serde_json::to_string(&formula).unwrap();
        assert_eq!(serde_json::from_str::<Formula>(&json).unwrap(), formula, "{json}");
    }
}

#[test]
fn equal_polynomials_have_one_form() {
    assert_eq!(parse("length(arg0) * (length(l) - 1) / 2"), parse("0.5*length(l)^2 - 1/2*length(l)"));
    assert_eq!(parse("(depth(t) + 1)^2 - depth(t)^2 - 2*depth(t)"), parse("1"));
    assert_eq!(parse("max(depth(t), max(depth(l), depth(t)))"), parse("max(depth(l), depth(t))"));
    assert_eq!(parse("max(0, 1 - lo + hi' + lo)"), parse("max(0, hi' + 1)"));
}

#[test]
fn loose_sizes_forget_what_only_types_tell() {
    let string = Formula::size(Size::Length { place: Place { arg: 0, path: Vec::new() } });
    assert_ne!(string, parse("length(l)"));
    assert_eq!(string.loose(), parse("count(l)").loose());
    assert_eq!(parse("sum(count(l[*]))").loose(), parse("sum(length(l[*]))").loose());
    assert_ne!(parse("count(Add, l)").loose(), string.loose());
}

#[test]
fn errors_say_what_to_write() {
    for (text, message) in [
        ("lenght(l)", "did you mean `length`?"),
        ("depth(hi)", "did you mean `hi'`?"),
        ("depth(tree)", "use one of `l`, `t`"),
        ("depth(arg4)", "past the last argument, `arg3`"),
        ("lo + 1", "`max(0, lo)` for an integer"),
        ("2 length(l)", "expected `+`, `-` or `*` at `length(l)`"),
        ("depth(t", "expected `)` at the end"),
        ("", "expected a number or a size at the end"),
        ("1/0", "divides by zero"),
        ("1/depth(t)", "divides by a size"),
        ("sum(length(l))", "ranges over the elements"),
        ("sum(2*length(l[*]))", "one product of sizes"),
        ("depth(t)^99", "exponent is above"),
        ("((((9^16)^16)^16)^16)^16", "digits"),
        (&"(".repeat(1000), "nested more than"),
    ] {
        let error = Formula::parse(text, &names()).unwrap_err().to_string();
        assert!(error.contains(message), "{text}: {error}");
    }
}
