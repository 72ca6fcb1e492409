/* Counts what the runtime's primitives copy, fill, compare and write. Each wrapper takes its primitive's place: in
   bytecode the table of primitives names it, and in native code the linker's --wrap does.

   With WORST_CASE, which the tests of the bounds define, a comparison is taken to go on past the first difference. */

#include <caml/fail.h>
#include <caml/mlvalues.h>
#include <caml/version.h>

/* Comparing and hashing are kept apart, since a bound may assume that they are cheap. */
enum { COPIED, COMPARED };
static intnat counts[2];

value work_get(value kind) { return Val_long(counts[Long_val(kind)]); }

value work_set(value kind, value count) {
  counts[Long_val(kind)] = Long_val(count);
  return Val_unit;
}

static intnat positive(value number) { return Long_val(number) > 0 ? Long_val(number) : 0; }

#ifdef WORST_CASE
enum { STOPS_EARLY = 0 };
#define REAL(name) __real_##name
#else
enum { STOPS_EARLY = 1 };
#define REAL(name) name
#endif

/* No measured input is as deep. A large one must not overflow a small stack here. */
enum { DEEPEST = 500 };

/* A small value whose parts are shared can unfold into more blocks than any run could wait for. */
enum { MOST_COUNTED = 100000000 };

struct comparison {
  /* Whether it first asks of any two parts if they are one value. */
  int skips_shared;
  int differs;
  /* The blocks and bytes that it has gone over. */
  intnat total;
};

static void compare_bytes(value a, value b, struct comparison *comparison) {
  intnat shorter = caml_string_length(a) < caml_string_length(b) ? caml_string_length(a) : caml_string_length(b);
  intnat same = STOPS_EARLY ? 0 : shorter;
  while (same < shorter && Byte(a, same) == Byte(b, same)) same++;
  comparison->differs = same < shorter || caml_string_length(a) != caml_string_length(b);
  comparison->total += same;
}

static void compare_below(value a, value b, int depth, struct comparison *comparison) {
  while (depth < DEEPEST && Is_block(a) && Is_block(b) && Tag_val(a) == Tag_val(b)) {
    if ((comparison->skips_shared && a == b) || comparison->total > MOST_COUNTED) break;
    if (Tag_val(a) == String_tag) {
      compare_bytes(a, b, comparison);
      return;
    }
    if (Tag_val(a) >= Lazy_tag || Wosize_val(a) == 0 || Wosize_val(a) != Wosize_val(b)) break;
    mlsize_t last = Wosize_val(a) - 1;
    comparison->total += 1;
    for (mlsize_t field = 0; field < last; field++) {
      compare_below(Field(a, field), Field(b, field), depth + 1, comparison);
      if (STOPS_EARLY && comparison->differs) return;
    }
    a = Field(a, last);
    b = Field(b, last);
  }
  comparison->differs = a != b;
}

static intnat compared(value a, value b, int skips_shared) {
  struct comparison comparison = {.skips_shared = skips_shared};
  compare_below(a, b, 0, &comparison);
  return comparison.total;
}

static intnat common(value a, value b) { return compared(a, b, 0); }

static intnat unshared(value a, value b) { return compared(a, b, STOPS_EARLY); }

/* The real comparison would not end either, and no test can wait for it. */
static intnat or_give_up(intnat total) {
  if (STOPS_EARLY || total <= MOST_COUNTED) return total;
  counts[COMPARED] += total;
  caml_failwith("too much to compare");
}

static intnat hashed(value a) { return !STOPS_EARLY || (Is_block(a) && Tag_val(a) == String_tag) ? common(a, a) : 0; }

static intnat lengths(value arrays) {
  intnat total = 0;
  for (; Is_block(arrays); arrays = Field(arrays, 1)) total += Wosize_val(Field(arrays, 0));
  return total;
}

#define WRAP(name, kind, amount, parameters, arguments) \
  value REAL(name) parameters;                          \
  value __wrap_##name parameters {                      \
    counts[kind] += (amount);                           \
    return REAL(name) arguments;                        \
  }
#define WRAP1(name, kind, amount) WRAP(name, kind, amount, (value a), (a))
#define WRAP2(name, kind, amount) WRAP(name, kind, amount, (value a, value b), (a, b))
#define WRAP3(name, kind, amount) WRAP(name, kind, amount, (value a, value b, value c), (a, b, c))
#define WRAP4(name, kind, amount) WRAP(name, kind, amount, (value a, value b, value c, value d), (a, b, c, d))
#define WRAP5(name, kind, amount) \
  WRAP(name, kind, amount, (value a, value b, value c, value d, value e), (a, b, c, d, e))

WRAP1(caml_create_bytes, COPIED, positive(a))
WRAP4(caml_fill_bytes, COPIED, positive(c))
WRAP5(caml_blit_bytes, COPIED, positive(e))
WRAP5(caml_blit_string, COPIED, positive(e))
/* The old name stays beside the new one. */
WRAP2(caml_make_vect, COPIED, positive(a))
#if OCAML_VERSION >= 50300
WRAP2(caml_array_make, COPIED, positive(a))
#endif
WRAP3(caml_array_sub, COPIED, positive(c))
WRAP2(caml_array_append, COPIED, Wosize_val(a) + Wosize_val(b))
WRAP1(caml_array_concat, COPIED, lengths(a))
WRAP5(caml_array_blit, COPIED, positive(e))
WRAP4(caml_array_fill, COPIED, positive(c))
WRAP4(caml_ml_output, COPIED, positive(d))
WRAP4(caml_ml_output_bytes, COPIED, positive(d))
WRAP3(caml_md5_string, COPIED, positive(c))
WRAP2(caml_output_value_to_string, COPIED, common(a, a))
WRAP2(caml_string_equal, COPIED, unshared(a, b))
WRAP2(caml_string_notequal, COPIED, unshared(a, b))
WRAP2(caml_string_compare, COPIED, unshared(a, b))
WRAP2(caml_string_lessthan, COPIED, unshared(a, b))
WRAP2(caml_compare, COMPARED, or_give_up(unshared(a, b)))
WRAP2(caml_equal, COMPARED, or_give_up(common(a, b)))
WRAP2(caml_notequal, COMPARED, or_give_up(common(a, b)))
WRAP2(caml_lessthan, COMPARED, or_give_up(common(a, b)))
WRAP2(caml_lessequal, COMPARED, or_give_up(common(a, b)))
WRAP2(caml_greaterthan, COMPARED, or_give_up(common(a, b)))
WRAP2(caml_greaterequal, COMPARED, or_give_up(common(a, b)))
WRAP4(caml_hash, COMPARED, hashed(d))
