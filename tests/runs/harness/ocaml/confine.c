/* Runs a closure in a child process with a small stack, and a limit on its processor time. */
#include <signal.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <caml/callback.h>
#include <caml/fail.h>
#include <caml/memory.h>
#include <caml/mlvalues.h>
#include <caml/version.h>

/* Unix.fork, since OCaml 5 must renew its locks in the child. */
#if OCAML_VERSION_MAJOR < 5
#define caml_unix_fork unix_fork
#endif
value caml_unix_fork(value unit);

/* As in small_stack.ml. */
enum outcome { ENDED, OVERFLOWED, STOPPED };

value harness_confine(value bytes, value milliseconds, value run) {
  CAMLparam1(run);
  int status;
  pid_t child = Int_val(caml_unix_fork(Val_unit));
  if (child == 0) {
    struct rlimit stack = {Long_val(bytes), Long_val(bytes)}, no_core = {0, 0};
    struct itimerval time = {{0, 0}, {Long_val(milliseconds) / 1000, Long_val(milliseconds) % 1000 * 1000}};
    if (setrlimit(RLIMIT_STACK, &stack) || setrlimit(RLIMIT_CORE, &no_core) || setitimer(ITIMER_PROF, &time, NULL))
      _exit(125);
    /* OCaml 4 would raise Stack_overflow, which the program could catch. */
    signal(SIGSEGV, SIG_DFL);
    _exit(Long_val(caml_callback(run, Val_unit)));
  }
  if (waitpid(child, &status, 0) < 0) caml_failwith("cannot wait for a confined run");
  if (WIFEXITED(status) && WEXITSTATUS(status) <= OVERFLOWED) CAMLreturn(Val_int(WEXITSTATUS(status)));
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGSEGV) CAMLreturn(Val_int(OVERFLOWED));
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGPROF) CAMLreturn(Val_int(STOPPED));
  caml_failwith("a confined run failed");
}
