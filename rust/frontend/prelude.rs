//! The modules that RaML's programs expect, which the binary carries as source.

use super::driver::Text;

pub struct Module {
    pub name: &'static str,
    /// What reports call its source. No such file exists.
    pub file: &'static str,
    pub text: &'static str,
}

impl Module {
    pub fn as_text(&self) -> Text {
        Text { file: self.file.into(), text: self.text.into() }
    }
}

macro_rules! module {
    ($name:literal, $file:literal) => {
        Module {
            name: $name,
            file: concat!("<prelude>/", $file),
            text: include_str!(concat!("../../ocaml-driver/prelude/", $file)),
        }
    };
}

/// Each may use those before it.
pub static ALL: [Module; 4] = [
    module!("Raml", "raml.ml"),
    module!("Rnat", "rnat.ml"),
    module!("Rarray", "rarray.ml"),
    module!("Rprob", "rprob.ml"),
];

/// What an `.ml` file may use.
pub fn ticks_only() -> &'static [Module] {
    &ALL[..1]
}

/// The module of this name, and those that it may use.
pub fn named(name: &str) -> Option<(&'static Module, &'static [Module])> {
    ALL.iter().position(|module| module.name == name).map(|index| (&ALL[index], &ALL[..index]))
}
