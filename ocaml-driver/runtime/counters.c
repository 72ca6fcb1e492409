/* What a run of instrumented bytecode uses. The counts lie in memory that the server shares with each process that it
   forks, so it can report them however the run ends. rust/confirm/server.rs reads the report. */

#define CAML_INTERNALS
#define CAML_NAME_SPACE
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include <caml/alloc.h>
#include <caml/mlvalues.h>
#include <caml/version.h>
#if OCAML_VERSION_MAJOR >= 5
#include <caml/fiber.h>
#endif

value work_get(value kind);
value work_set(value kind, value count);

/* An even site is charged stack, and an odd one time. The first two stand for the code outside every other. */
enum { STACK, TIME };
enum { SITES = 4096, NESTING = 1 << 16, BRANCHES = 1 << 16 };

/* As in bounds_server.ml. */
enum { UNBUILT, CRASHED, RETURNED, RAISED, EXHAUSTED };
static const char *const endings[] = {"unbuilt", "crashed", "returned", "raised", "exhausted"};

/* Copying a byte is far cheaper than a call. */
enum { WORK_FOR_A_CALL = 64 };

static struct {
  struct {
    int ending, has_news;
    /* Equal for runs that take the same branches about as often. */
    unsigned path;
    intnat calls, copied, compared, stack, frames, words;
    double ticks, peak_ticks;
    struct {
      intnat amount, longest_stretch;
    } sites[SITES];
  } run;
  /* For each branch, a bit for each range of counts that some run has had. */
  unsigned char seen[BRANCHES];
} *shared;

/* A function that a site makes as its module starts is watched later too. */
static int is_watching = 1;
static int is_counting, counts_frames, is_own_call;
static intnat fuel, base;
static unsigned char taken[BRANCHES];
static unsigned short touched[BRANCHES];
static int touched_count;

/* The sites that are running, innermost last. Only the innermost of each kind is charged. */
static struct {
  intnat site, start, outer_stretch;
} running[2][NESTING] = {{{STACK, 0, 0}}, {{TIME, 0, 0}}};
static intnat nesting[2], held[SITES], charged_steps;

static FILE *requests, *reports;

/* Before any OCaml runs, since the user's modules may read or print as they start. */
__attribute__((constructor)) static void take_channels(void) {
  requests = fdopen(fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 3), "r");
  reports = fdopen(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 3), "w");
  int nothing = open("/dev/null", O_RDWR);
  shared = mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANON, -1, 0);
  if (!requests || !reports || shared == MAP_FAILED || dup2(nothing, STDIN_FILENO) < 0 || dup2(nothing, STDOUT_FILENO) < 0)
    _exit(EXIT_FAILURE);
}

static intnat stack_words(void) {
#if OCAML_VERSION_MAJOR >= 5
  return Stack_high(Caml_state->current_stack) - (value *)Caml_state->current_stack->sp - base;
#else
  return Caml_state->stack_high - Caml_state->extern_sp - base;
#endif
}

static intnat work(void) { return Long_val(work_get(Val_int(0))) + Long_val(work_get(Val_int(1))); }

static void charge_time(void) {
  intnat steps = shared->run.calls + work();
  shared->run.sites[running[TIME][nesting[TIME]].site].amount += steps - charged_steps;
  charged_steps = steps;
}

/* Returns the words that lie above the innermost site. */
static intnat charge_stack(intnat words) {
  intnat site = running[STACK][nesting[STACK]].site, stretch = words - running[STACK][nesting[STACK]].start;
  if (held[site] + stretch > shared->run.sites[site].amount) shared->run.sites[site].amount = held[site] + stretch;
  if (stretch > shared->run.sites[site].longest_stretch) shared->run.sites[site].longest_stretch = stretch;
  return stretch;
}

static void note_branches(void) {
  for (int at = 0; at < touched_count; at++) {
    unsigned branch = touched[at], count = taken[branch], range = count < 3 ? count : count < 20 ? 4 : 8;
    unsigned mixed = (branch * 16 + range) * 2654435761u;
    shared->run.path += mixed ^ (mixed >> 15);
    if (range & ~shared->seen[branch]) {
      shared->seen[branch] |= range;
      shared->run.has_news = 1;
    }
  }
}

static void stop(int ending) {
  if (is_counting) {
    charge_time();
    shared->run.copied = Long_val(work_get(Val_int(0)));
    shared->run.compared = Long_val(work_get(Val_int(1)));
    shared->run.ending = ending;
    note_branches();
  }
  is_counting = 0;
}

static void give_up(void) {
  stop(EXHAUSTED);
  _exit(EXIT_SUCCESS);
}

/* Building the input burns fuel too, but the server has none and is never stopped. */
static void burn(void) {
  if (fuel > 0 && (--fuel == 0 || work() / WORK_FOR_A_CALL > fuel)) give_up();
}

value bounds_iterate(value unit) {
  shared->run.calls += is_counting;
  burn();
  return Val_unit;
}

value bounds_enter(value unit) {
  burn();
  if (!is_counting) return Val_false;
  shared->run.calls += !is_own_call;
  is_own_call = 0;
  intnat words = stack_words();
  charge_stack(words);
  if (words <= shared->run.stack) return Val_false;
  shared->run.stack = words;
  return Val_bool(counts_frames);
}

value bounds_branch(value number) {
  intnat branch = Long_val(number) % BRANCHES;
  if (is_counting && taken[branch] < 255 && taken[branch]++ == 0) touched[touched_count++] = branch;
  return Val_unit;
}

value bounds_arrive(value number) {
  intnat site = Long_val(number), kind = site % 2, stretch = 0;
  if (!is_counting) return Val_unit;
  if (nesting[kind] == NESTING - 1) give_up();
  if (kind == TIME) {
    charge_time();
  } else {
    stretch = charge_stack(stack_words());
    held[running[STACK][nesting[STACK]].site] += stretch;
  }
  nesting[kind]++;
  running[kind][nesting[kind]].site = site;
  running[kind][nesting[kind]].start = stack_words();
  running[kind][nesting[kind]].outer_stretch = stretch;
  /* Even a call that uses nothing shows that the line was reached. */
  if (shared->run.sites[site].amount == 0) shared->run.sites[site].amount = 1;
  return Val_unit;
}

value bounds_leave(value number) {
  intnat kind = Long_val(number) % 2;
  if (!is_counting || nesting[kind] == 0) return Val_unit;
  if (kind == TIME) charge_time();
  intnat stretch = running[kind][nesting[kind]--].outer_stretch;
  held[running[kind][nesting[kind]].site] -= stretch;
  return Val_unit;
}

value bounds_tick(value amount) {
  if (is_counting) shared->run.ticks += Double_val(amount);
  if (shared->run.ticks > shared->run.peak_ticks) shared->run.peak_ticks = shared->run.ticks;
  return Val_unit;
}

value bounds_is_watching(value unit) { return Val_bool(is_watching); }

value bounds_is_function(value any) {
  return Val_bool(Is_block(any) && (Tag_val(any) == Closure_tag || Tag_val(any) == Infix_tag));
}

/* The rest is for the server. */

value bounds_refuel(value amount) {
  fuel = Long_val(amount);
  work_set(Val_int(0), Val_int(0));
  work_set(Val_int(1), Val_int(0));
  return Val_unit;
}

value bounds_start(value watches, value with_frames) {
  is_watching = Bool_val(watches);
  base = stack_words();
  counts_frames = Bool_val(with_frames);
  shared->run.ending = CRASHED;
  is_counting = 1;
  return Val_unit;
}

value bounds_skip_call(value unit) {
  is_own_call = 1;
  return Val_unit;
}

value bounds_set_counting(value wanted) {
  is_counting = Bool_val(wanted);
  return Val_unit;
}

value bounds_stop(value ending) {
  stop(Int_val(ending));
  fuel = 0;
  return Val_unit;
}

value bounds_finish(value frames, value words) {
  shared->run.frames = Long_val(frames);
  shared->run.words = Long_val(words);
  _exit(EXIT_SUCCESS);
}

/* The process ends when the requests do. */
value bounds_next_request(value unit) {
  static char *line;
  static size_t capacity;
  if (getline(&line, &capacity, requests) < 0) _exit(EXIT_SUCCESS);
  memset(&shared->run, 0, sizeof shared->run);
  return caml_copy_string(line);
}

value bounds_report(value unit) {
  fprintf(reports, "[\"%s\",%s,%u,%ld,%ld,%ld,%ld,%ld,%.9g,[", endings[shared->run.ending],
          shared->run.has_news ? "true" : "false", shared->run.path, (long)shared->run.calls, (long)shared->run.copied,
          (long)shared->run.compared, (long)shared->run.frames, (long)shared->run.words,
          shared->run.peak_ticks);
  for (int site = 0, is_first = 1; site < SITES; site++) {
    if (shared->run.sites[site].amount <= 0) continue;
    fprintf(reports, "%s[%d,%ld,%ld]", is_first ? "" : ",", site, (long)shared->run.sites[site].amount,
            (long)shared->run.sites[site].longest_stretch);
    is_first = 0;
  }
  fputs("]]\n", reports);
  fflush(reports);
  return Val_unit;
}
