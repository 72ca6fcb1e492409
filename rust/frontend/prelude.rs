//! The modules that the binary carries as source: those that RaML's programs expect, and the models of containers.

use super::driver::Text;

#[derive(Debug)]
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
    ($name:literal, $folder:literal, $file:literal) => {
        Module {
            name: $name,
            file: concat!("<", $folder, ">/", $file),
            text: include_str!(concat!("../../ocaml-driver/", $folder, "/", $file)),
        }
    };
}

/// Each may use those before it.
pub static ALL: [Module; 4] = [
    module!("Raml", "prelude", "raml.ml"),
    module!("Rnat", "prelude", "rnat.ml"),
    module!("Rarray", "prelude", "rarray.ml"),
    module!("Rprob", "prelude", "rprob.ml"),
];

/// What the models are written with.
pub static GHOST: [Module; 1] = [module!("Ghost", "models", "ghost.ml")];

/// Each under the name of the standard library's module that it stands for.
pub static MODELS: [Module; 6] = [
    module!("Set", "models", "set_model.ml"),
    module!("Map", "models", "map_model.ml"),
    module!("Hashtbl", "models", "hashtbl_model.ml"),
    module!("Buffer", "models", "buffer_model.ml"),
    module!("Queue", "models", "queue_model.ml"),
    module!("Dynarray", "models", "dynarray_model.ml"),
];

/// The models of these rest on logarithms, and the others on mutable state.
pub const TREES: [&str; 2] = ["Set", "Map"];

/// A model of some of a unit's functions. Each stands for the function that the unit exports under its name.
pub struct Overlay {
    pub model: &'static Module,
    pub unit: &'static str,
    pub purpose: Purpose,
}

/// What an overlay lets the analysis see.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Input,
    Elements,
    /// Those that the library keeps behind a cast, or in an array.
    Functions,
}

static CHANNELS: Module = module!("In_channel", "models", "channel_model.ml");
pub static LEXERS: Module = module!("Lexing", "models", "lexing_model.ml");
static LAZY: Module = module!("Lazy", "models", "lazy_model.ml");
static PARSERS: Module = module!("Parsing", "models", "parsing_model.ml");
static ARGUMENTS: Module = module!("Arg", "models", "arg_model.ml");
static LWT: Module = module!("Lwt", "models", "lwt_model.ml");
static LWT_UNIX: Module = module!("Lwt_unix", "models", "lwt_unix_model.ml");
static LWT_IO: Module = module!("Lwt_io", "models", "lwt_io_model.ml");
pub static HANDLERS: Module = module!("Effect", "models", "effect_model.ml");
static ARRAYS: Module = module!("Array", "models", "array_model.ml");

pub static OVERLAYS: [Overlay; 12] = [
    Overlay { model: &HANDLERS, unit: "Stdlib__Effect", purpose: Purpose::Functions },
    Overlay { model: &LWT_IO, unit: "Lwt_io", purpose: Purpose::Functions },
    Overlay { model: &LAZY, unit: "CamlinternalLazy", purpose: Purpose::Functions },
    Overlay { model: &LWT_UNIX, unit: "Lwt_unix", purpose: Purpose::Functions },
    Overlay { model: &ARGUMENTS, unit: "Stdlib__Arg", purpose: Purpose::Functions },
    Overlay { model: &LAZY, unit: "Stdlib__Lazy", purpose: Purpose::Functions },
    Overlay { model: &PARSERS, unit: "Stdlib__Parsing", purpose: Purpose::Functions },
    Overlay { model: &LWT, unit: "Lwt", purpose: Purpose::Functions },
    Overlay { model: &CHANNELS, unit: "Stdlib", purpose: Purpose::Input },
    Overlay { model: &CHANNELS, unit: "Stdlib__In_channel", purpose: Purpose::Input },
    Overlay { model: &LEXERS, unit: "Stdlib__Lexing", purpose: Purpose::Input },
    Overlay { model: &ARRAYS, unit: "Stdlib__Array", purpose: Purpose::Elements },
];

/// Each with an inner name that tells it from a user's unit of the same name.
pub const UNITS_OF_LWT: [(&str, &str); 4] = [
    ("Lwt", "Sequential_composition.backtrace_try_bind"),
    ("Lwt_engine", "_fake_event"),
    ("Lwt_unix", "run_job_aux"),
    ("Lwt_io", "deepest_wrapper"),
];

pub fn models() -> impl Iterator<Item = &'static Module> {
    MODELS.iter().chain(OVERLAYS.iter().map(|overlay| overlay.model))
}

pub fn embedded() -> impl Iterator<Item = &'static Module> {
    ALL.iter().chain(&GHOST).chain(models())
}

/// What an `.ml` file may use.
pub fn ticks_only() -> &'static [Module] {
    &ALL[..1]
}

/// The module of this name, and those that it may use.
pub fn named(name: &str) -> Option<(&'static Module, &'static [Module])> {
    let among = |modules: &'static [Module]| {
        modules.iter().position(|module| module.name == name).map(|index| (&modules[index], &modules[..index]))
    };
    among(&ALL).or_else(|| among(&GHOST))
}
