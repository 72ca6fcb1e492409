//! Facts about the primitives of OCaml's runtime system, on a 64-bit machine.

pub enum Allocation {
    Words(i64),
    /// A word for each element of the result, and a header.
    Array,
    /// The result's bytes, padded, and a header.
    Bytes,
}

/// Prefixes of primitives that call methods, resume continuations, or run callbacks, finalisers and loaded code.
const RUN_OCAML_CODE: &[&str] = &[
    "%send",
    "%perform",
    "%reperform",
    "%resume",
    "%runstack",
    "caml_domain_spawn",
    "caml_gc_minor",
    "caml_gc_major",
    "caml_gc_full_major",
    "caml_gc_compaction",
    "caml_gc_set",
    "caml_ml_gc_ramp_up",
    "caml_runtime_events_user_write",
    "caml_invoke_traced_function",
    "caml_natdynlink",
    "caml_reify_bytecode",
];

const MAKE_ARRAYS: &[&str] = &[
    "caml_make_vect",
    "caml_array_make",
    "caml_make_float_vect",
    "caml_array_create_float",
    "caml_floatarray_create",
    "caml_floatarray_make",
];

/// Parts of the names of primitives that return an immediate value, and allocate at most an exception.
const RETURN_IMMEDIATES: &[&str] = &[
    "_blit",
    "_fill",
    "_compare",
    "equal",
    "_lessthan",
    "_greaterthan",
    "caml_hash",
    "caml_ml_output",
    "caml_ml_flush",
    "caml_ml_input",
    "caml_ml_close_channel",
    "caml_ml_seek",
    "caml_ml_set_binary_mode",
    "caml_sys_exit",
    "caml_obj_tag",
    "caml_sys_const",
    "caml_classify_float",
    "caml_signbit",
    "caml_int_of_string",
    "caml_fresh_oo_id",
    "caml_ba_dim",
    "caml_ba_num_dims",
    "caml_sys_file_exists",
    "caml_backtrace_status",
    "caml_record_backtrace",
];

/// Primitives that return a boxed number.
const RETURN_NUMBERS: &[&str] =
    &["caml_int32_", "caml_int64_", "caml_nativeint_", "caml_float_of_string", "caml_sys_time"];

/// An exception with a message of the runtime's own, such as `Invalid_argument "Array.make"` or a `Sys_error`.
pub const EXCEPTION_WORDS: i64 = 16;

/// Comparing functions raises too, but that is assumed not to happen.
pub fn allocates_to_raise(name: &str) -> bool {
    matches!(allocation(name), Some(Allocation::Array | Allocation::Bytes))
        || name.ends_with("_of_string") && !name.starts_with('%')
        || name.starts_with("caml_ml_")
        || name.starts_with("caml_ba_")
}

pub fn runs_ocaml_code(name: &str) -> bool {
    RUN_OCAML_CODE.iter().any(|prefix| name.starts_with(prefix))
}

/// Whether the first argument is the length of the result.
pub fn makes_sequence(name: &str) -> bool {
    MAKE_ARRAYS.contains(&name) || name == "caml_create_bytes"
}

/// The most characters that printing a number gives, with a format of this length. Five hold a width below 1000.
pub fn longest_number(name: &str, format_length: i64) -> Option<i64> {
    match format_length {
        ..=2 if name != "caml_format_float" => Some(24),
        ..=5 => Some(1000),
        _ => None,
    }
}

pub fn formats_number(name: &str) -> bool {
    ["caml_format_int", "caml_format_float", "caml_int32_format", "caml_int64_format", "caml_nativeint_format"]
        .contains(&name)
}

/// What a primitive allocates besides what the driver has counted, if that is known.
pub fn allocation(name: &str) -> Option<Allocation> {
    let is_array = MAKE_ARRAYS.contains(&name) || name.ends_with("array_sub") || name.ends_with("array_append");
    Some(match name {
        _ if name.starts_with('%') => Allocation::Words(0),
        _ if is_array => Allocation::Array,
        _ if name == "caml_create_bytes" || formats_number(name) => Allocation::Bytes,
        "caml_lazy_make_forward" => Allocation::Words(2),
        "caml_modf_float" | "caml_frexp_float" => Allocation::Words(7),

        _ if name.starts_with("caml_hexstring") => return None,
        _ if RETURN_IMMEDIATES.iter().any(|part| name.contains(part)) => Allocation::Words(0),
        _ if RETURN_NUMBERS.iter().any(|prefix| name.starts_with(prefix)) => Allocation::Words(4),
        _ if name.ends_with("_float") => Allocation::Words(2),
        _ => return None,
    })
}
