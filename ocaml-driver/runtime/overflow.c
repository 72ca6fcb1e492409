/* Sees an overflow of native code even if the code catches Stack_overflow. */

#define CAML_INTERNALS
#define CAML_NAME_SPACE
#include <signal.h>

#include <caml/mlvalues.h>
#include <caml/version.h>
#if OCAML_VERSION_MAJOR >= 5
#include <caml/fiber.h>
#endif

/* OCaml 4 turns this signal into the exception. */
value bounds_crash_on_overflow(value unit) {
  if (OCAML_VERSION_MAJOR < 5) signal(SIGSEGV, SIG_DFL);
  return Val_unit;
}

/* OCaml 5 doubles its stack when that is full, and never shrinks it. */
value bounds_stack_capacity(value unit) {
#if OCAML_VERSION_MAJOR >= 5
  return Val_long((char *)Stack_high(Caml_state->current_stack) - (char *)Stack_base(Caml_state->current_stack));
#else
  return Val_long(0);
#endif
}
