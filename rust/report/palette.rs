//! Colours for the terminal.

use std::fmt::Display;

use anstyle::{AnsiColor, Style};

use crate::formula::Class;
use crate::outcome::Outcome;
use crate::outcome::growth::Level;

#[derive(Clone, Copy)]
pub struct Palette {
    pub coloured: bool,
}

impl Palette {
    pub const PLAIN: Self = Self { coloured: false };

    fn paint(self, style: Style, text: impl Display) -> String {
        if self.coloured { format!("{style}{text}{style:#}") } else { text.to_string() }
    }

    pub fn bold(self, text: impl Display) -> String {
        self.paint(Style::new().bold(), text)
    }

    pub fn dim(self, text: impl Display) -> String {
        self.paint(Style::new().dimmed(), text)
    }

    pub fn error(self, text: impl Display) -> String {
        self.paint(AnsiColor::Red.on_default().bold(), text)
    }

    /// The word that opens a finding.
    pub fn level(self, level: Level) -> String {
        let colour = match level {
            Level::Warning => AnsiColor::Magenta,
            Level::Note => AnsiColor::Blue,
        };
        self.paint(colour.on_default().bold(), level.title())
    }

    pub fn hint(self, text: impl Display) -> String {
        self.paint(AnsiColor::Cyan.on_default().bold(), text)
    }

    /// `text` in the colour of the outcome's class.
    pub fn outcome(self, outcome: &Outcome, text: impl Display) -> String {
        let colour = match outcome.class() {
            Some(Class::Constant) => AnsiColor::Green,
            Some(Class::Depth) => AnsiColor::Cyan,
            Some(Class::Linear) => AnsiColor::Yellow,
            Some(_) => AnsiColor::Magenta,
            None => AnsiColor::Red,
        };
        self.paint(colour.on_default(), text)
    }
}
