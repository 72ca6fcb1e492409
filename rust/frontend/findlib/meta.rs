//! Reads a findlib `META` file: which packages it defines, where they are, and what they require.

use std::path::{Path, PathBuf};

pub struct Package {
    /// Such as `lwt.unix`.
    pub name: String,
    pub directory: PathBuf,
    /// Under any predicate: a directory too many only costs a look.
    pub requires: Vec<String>,
}

#[derive(PartialEq)]
enum Token<'a> {
    Word(&'a str),
    Text(&'a str),
    Open,
    Close,
}

/// Leaves out comments, `=`, `+=` and commas.
fn tokens(mut text: &str) -> impl Iterator<Item = Token<'_>> {
    let is_word = |letter: char| letter.is_alphanumeric() || "_.".contains(letter);
    std::iter::from_fn(move || {
        loop {
            let first = text.chars().next()?;
            let (whole, rest) = (text, &text[first.len_utf8()..]);
            text = rest;
            match first {
                '(' => return Some(Token::Open),
                ')' => return Some(Token::Close),
                '#' => text = rest.split_once('\n').map_or("", |(_, after)| after),
                '"' => {
                    let mut escaped = false;
                    let content;
                    (content, text) = rest.split_once(|letter: char| {
                        let closes = letter == '"' && !escaped;
                        escaped = letter == '\\' && !escaped;
                        closes
                    })?;
                    return Some(Token::Text(content));
                }
                _ if is_word(first) => {
                    let word;
                    (word, text) = whole.split_at(whole.find(|letter| !is_word(letter)).unwrap_or(whole.len()));
                    return Some(Token::Word(word));
                }
                _ => {}
            }
        }
    })
}

/// The package `name` and all its subpackages, for a file in `directory`. A malformed file gives what it can.
pub fn packages(text: &str, name: &str, directory: &Path, standard_library: &Path) -> Vec<Package> {
    let mut packages = vec![Package { name: name.to_owned(), directory: directory.to_owned(), requires: Vec::new() }];
    // Each package's parent and `directory`, which may come after its subpackages.
    let mut placements: Vec<(Option<usize>, Option<&str>)> = vec![(None, None)];
    let (mut tokens, mut current) = (tokens(text), 0);
    while let Some(token) = tokens.next() {
        let variable = match token {
            Token::Word(variable) => variable,
            Token::Close => {
                current = placements[current].0.unwrap_or(0);
                continue;
            }
            Token::Text(_) | Token::Open => continue,
        };
        // Predicates may stand between a variable and its value.
        let value = tokens.find_map(|token| if let Token::Text(value) = token { Some(value) } else { None });
        match (variable, value) {
            ("package", Some(part)) => {
                let name = format!("{}.{part}", packages[current].name);
                packages.push(Package { name, directory: PathBuf::new(), requires: Vec::new() });
                placements.push((Some(current), None));
                current = packages.len() - 1;
            }
            ("directory", _) => placements[current].1 = value,
            ("requires", Some(names)) => {
                let names = names.split(|letter: char| letter.is_whitespace() || letter == ',');
                packages[current].requires.extend(names.filter(|name| !name.is_empty()).map(str::to_owned));
            }
            _ => {}
        }
    }
    for (at, (parent, relative)) in placements.into_iter().enumerate() {
        let (base, relative) = (packages[parent.unwrap_or(0)].directory.clone(), relative.unwrap_or_default());
        packages[at].directory = match relative.strip_prefix(['+', '^']) {
            Some(inside) => standard_library.join(inside),
            None => base.join(relative),
        };
    }
    packages
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    #[test]
    fn subpackages_predicates_and_the_standard_library() {
        let text = "# (a comment\nrequires = \"b, c\" requires(mt,-x) += \"d\" description = \"\\\" )\"
            package \"sub\" ( package \"deep\" ( directory = \"+threads\" ) directory = \"s\" requires = \"a\" )
            package \"same\" ()";
        let packages = super::packages(text, "a", Path::new("/lib/a"), Path::new("/std"));
        let found: Vec<_> =
            packages.iter().map(|own| (&*own.name, own.directory.as_path(), own.requires.join(" "))).collect();
        let expected = [
            ("a", "/lib/a", "b c d"),
            ("a.sub", "/lib/a/s", "a"),
            ("a.sub.deep", "/std/threads", ""),
            ("a.same", "/lib/a", ""),
        ];
        assert_eq!(
            found,
            expected.map(|(name, directory, requires)| (name, Path::new(directory), requires.to_owned()))
        );
    }
}
