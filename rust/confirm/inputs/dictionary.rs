//! The constants from which strings, characters and numbers are drawn.

use std::collections::BTreeSet;

use crate::confirm::objects::Constant;

const LONGEST_TOKEN: usize = 48;
/// From one group.
const MOST_TOKENS: usize = 60;
const LARGEST_NUMBER: i64 = 10_000;
/// What a lexer's tables hide from the source.
const COMMON: [&str; 22] = [
    "a", "\n", " ", "1", ",", "a\n", "a ", "1,", "[", "]", "(", ")", "{", "}", "\"", "\"a\"", ":", ";", "<", ">",
    "\n\n", "-",
];

pub struct Dictionary {
    /// The first is `a`. Those near a finding are there more than once.
    pub tokens: Vec<Vec<u8>>,
    pub characters: Vec<u8>,
    pub numbers: Vec<i64>,
}

/// What a format prints, since a parser tends to accept what its printer writes.
fn printed(format: &[u8]) -> Vec<u8> {
    let (mut text, mut bytes) = (Vec::new(), format.iter().copied());
    while let Some(byte) = bytes.next() {
        let next = if b"%@".contains(&byte) {
            bytes.find(|next| byte == b'@' || !b"0123456789-#".contains(next))
        } else {
            None
        };
        match (byte, next) {
            (_, None) => text.push(byte),
            (b'%', Some(b'd' | b'i' | b'u' | b'x' | b'f' | b'g')) => text.push(b'1'),
            (b'%', Some(b's' | b'c' | b'a')) => text.push(b'a'),
            (b'%', Some(b'S')) => text.extend(b"\"a\""),
            (b'@', Some(b'.' | b'\n')) => text.push(b'\n'),
            (_, Some(same @ (b'%' | b'@'))) => text.push(same),
            _ => {}
        }
    }
    text
}

/// The strings and characters in some lines of a grammar, which ocamllex turns into tables.
pub fn quoted(line: &str) -> Vec<Constant> {
    let between =
        |quote: char| line.split(quote).skip(1).step_by(2).map(|text| text.replace("\\n", "\n").replace("\\\\", "\\"));
    between('"').chain(between('\'')).map(|text| Constant::Text(text.into())).collect()
}

impl Dictionary {
    /// Each group is a unit's constants, or those that stand close to a finding.
    pub fn new(groups: &[Vec<&Constant>]) -> Self {
        let mut dictionary =
            Self { tokens: COMMON.map(|token| token.into()).into(), characters: Vec::new(), numbers: vec![2, -1] };
        groups.iter().for_each(|group| dictionary.add(group));
        dictionary.characters =
            dictionary.tokens.iter().filter(|token| token.len() == 1).map(|token| token[0]).collect();
        dictionary
    }

    /// Whether the code has constants of its own that text may have to match.
    pub fn is_rich(&self) -> bool {
        self.tokens.len() > COMMON.len()
    }

    fn add(&mut self, constants: &[&Constant]) {
        let (mut tokens, mut numbers) = (BTreeSet::new(), BTreeSet::new());
        for constant in constants {
            match constant {
                Constant::Integer(number) if number.abs() <= LARGEST_NUMBER => numbers.extend([*number, number + 1]),
                Constant::Text(text) if text.contains(&b'%') && text.len() > 1 => tokens.extend([printed(text)]),
                Constant::Text(text) => tokens.extend([text.clone()]),
                Constant::Integer(_) => {}
            }
        }
        let mut tokens: Vec<_> =
            tokens.into_iter().filter(|token| (1..=LONGEST_TOKEN).contains(&token.len())).collect();
        if tokens.len() > MOST_TOKENS {
            // Most are a table's words. What gives text its structure is punctuation.
            tokens.retain(|token| !token.iter().all(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii()));
            tokens.sort_by_key(Vec::len);
            tokens.truncate(MOST_TOKENS);
        }
        self.tokens.extend(tokens);
        self.numbers.extend(numbers);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_format_gives_what_it_would_print() {
        assert_eq!(super::printed(b"@@@@ -%d,%3d %s@."), b"@@ -1,1 a\n");
    }
}
