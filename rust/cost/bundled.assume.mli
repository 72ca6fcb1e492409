(* The libraries that come with the compiler, besides the standard one. stdlib.assume.mli explains the forms. A formula
   sees only the head of a parameter's type, so some types are cut short. *)

(* An error holds the argument itself, and no copy. What the system does for a call is not counted. *)
module type UNIX = sig
  [@@@bounds.assume.stack "4"] [@@@bounds.assume.stack_naive "4"] [@@@bounds.assume.calls "8"]
  [@@@bounds.assume.time "256"] [@@@bounds.assume.heap "64"] [@@@bounds.assume.ticks "0"]

  (* One system call, on arguments and results of a fixed size. *)
  val fork : unit -> int
  val wait : unit -> int * process_status
  val _exit : int -> 'a [@@bounds.assume.returns "never"]
  val getpid : unit -> int
  val getppid : unit -> int
  val nice : int -> int
  val close : file_descr -> unit
  val fsync : file_descr -> unit
  val in_channel_of_descr : file_descr -> in_channel
  val out_channel_of_descr : file_descr -> out_channel
  val descr_of_in_channel : in_channel -> file_descr
  val descr_of_out_channel : out_channel -> file_descr
  val lseek : file_descr -> int -> seek_command -> int [@@bounds.assume.changes "input"]
  val ftruncate : file_descr -> int -> unit [@@bounds.assume.changes "input"]
  val fstat : file_descr -> stats
  val isatty : file_descr -> bool
  val fchmod : file_descr -> file_perm -> unit
  val fchown : file_descr -> int -> int -> unit
  val umask : int -> int
  val dup : ?cloexec:bool -> file_descr -> file_descr
  val dup2 : ?cloexec:bool -> file_descr -> file_descr -> unit [@@bounds.assume.changes "input"]
  val set_nonblock : file_descr -> unit
  val clear_nonblock : file_descr -> unit
  val set_close_on_exec : file_descr -> unit
  val clear_close_on_exec : file_descr -> unit
  val rewinddir : dir_handle -> unit
  val closedir : dir_handle -> unit
  val pipe : ?cloexec:bool -> unit -> file_descr * file_descr
  val has_symlink : unit -> bool
  val lockf : file_descr -> lock_command -> int -> unit
  val kill : int -> int -> unit
  val pause : unit -> unit [@@bounds.assume.changes "cells"]
  val time : unit -> float
  val gettimeofday : unit -> float
  val gmtime : float -> tm
  val localtime : float -> tm
  val mktime : tm -> float * tm
  val alarm : int -> int
  val sleep : int -> unit [@@bounds.assume.changes "cells"]
  val sleepf : float -> unit [@@bounds.assume.changes "cells"]
  val times : unit -> process_times
  val getitimer : interval_timer -> interval_timer_status
  val setitimer : interval_timer -> interval_timer_status -> interval_timer_status
  val getuid : unit -> int
  val geteuid : unit -> int
  val setuid : int -> unit
  val getgid : unit -> int
  val getegid : unit -> int
  val setgid : int -> unit
  val is_inet6_addr : inet_addr -> bool
  val socket : ?cloexec:bool -> socket_domain -> socket_type -> int -> file_descr
  val domain_of_sockaddr : sockaddr -> socket_domain
  val socketpair : ?cloexec:bool -> socket_domain -> socket_type -> int -> file_descr * file_descr
  val accept : ?cloexec:bool -> file_descr -> file_descr * sockaddr
  val bind : file_descr -> sockaddr -> unit
  val connect : file_descr -> sockaddr -> unit
  val listen : file_descr -> int -> unit
  val shutdown : file_descr -> shutdown_command -> unit
  val getsockname : file_descr -> sockaddr
  val getpeername : file_descr -> sockaddr
  val getsockopt : file_descr -> socket_bool_option -> bool
  val setsockopt : file_descr -> socket_bool_option -> bool -> unit
  val getsockopt_int : file_descr -> socket_int_option -> int
  val setsockopt_int : file_descr -> socket_int_option -> int -> unit
  val getsockopt_optint : file_descr -> socket_optint_option -> int option
  val setsockopt_optint : file_descr -> socket_optint_option -> int option -> unit
  val getsockopt_float : file_descr -> socket_float_option -> float
  val setsockopt_float : file_descr -> socket_float_option -> float -> unit
  val getsockopt_error : file_descr -> error option
  val shutdown_connection : in_channel -> unit
  val tcgetattr : file_descr -> terminal_io
  val tcsetattr : file_descr -> setattr_when -> terminal_io -> unit
  val tcsendbreak : file_descr -> int -> unit
  val tcdrain : file_descr -> unit
  val tcflush : file_descr -> flush_queue -> unit
  val tcflow : file_descr -> flow_action -> unit
  val setsid : unit -> int

  (* A name is checked and copied, and a list of flags is read. *)
  val putenv : string -> string -> unit [@@bounds.assume.time "2*length(arg0) + 2*length(arg1) + 256"]
  val waitpid : wait_flag list -> int -> int * process_status [@@bounds.assume.time "2*length(arg0) + 256"]
  val openfile : string -> open_flag list -> file_perm -> file_descr
  [@@bounds.assume.time "2*length(arg0) + 2*length(arg1) + 256"]
  val truncate : string -> int -> unit [@@bounds.assume.time "2*length(arg0) + 256"] [@@bounds.assume.changes "input"]
  val stat : string -> stats [@@bounds.assume.time "2*length(arg0) + 256"]
  val lstat : string -> stats [@@bounds.assume.time "2*length(arg0) + 256"]
  val map_file : file_descr -> ?pos:int64 -> 'kind -> 'layout -> bool -> int array -> 'bigarray
  [@@bounds.assume.time "2*length(arg5) + 256"]
  val unlink : string -> unit [@@bounds.assume.time "2*length(arg0) + 256"]
  val rename : string -> string -> unit [@@bounds.assume.time "2*length(arg0) + 2*length(arg1) + 256"]
  val link : ?follow:bool -> string -> string -> unit [@@bounds.assume.time "2*length(arg1) + 2*length(arg2) + 256"]
  val chmod : string -> file_perm -> unit [@@bounds.assume.time "2*length(arg0) + 256"]
  val chown : string -> int -> int -> unit [@@bounds.assume.time "2*length(arg0) + 256"]
  val access : string -> access_permission list -> unit [@@bounds.assume.time "2*length(arg0) + 2*length(arg1) + 256"]
  val mkdir : string -> file_perm -> unit [@@bounds.assume.time "2*length(arg0) + 256"]
  val rmdir : string -> unit [@@bounds.assume.time "2*length(arg0) + 256"]
  val chdir : string -> unit [@@bounds.assume.time "2*length(arg0) + 256"]
  val chroot : string -> unit [@@bounds.assume.time "2*length(arg0) + 256"]
  val opendir : string -> dir_handle [@@bounds.assume.time "2*length(arg0) + 256"]
  val mkfifo : string -> file_perm -> unit [@@bounds.assume.time "2*length(arg0) + 256"]
  val sigsuspend : int list -> unit [@@bounds.assume.time "2*length(arg0) + 256"]
  val utimes : string -> float -> float -> unit [@@bounds.assume.time "2*length(arg0) + 256"]
  val setgroups : int array -> unit [@@bounds.assume.time "2*length(arg0) + 256"]
  val initgroups : string -> int -> unit [@@bounds.assume.time "2*length(arg0) + 256"]
  val inet_addr_of_string : string -> inet_addr [@@bounds.assume.time "2*length(arg0) + 256"]
  val sigwait : int list -> int [@@bounds.assume.time "2*length(arg0) + 256"]

  (* The bytes go through a buffer in C. *)
  val read : file_descr -> bytes -> int -> int -> int [@@bounds.assume.time "2*max(0, arg3) + 256"]
  val write : file_descr -> bytes -> int -> int -> int [@@bounds.assume.time "2*max(0, arg3) + 256"]
  val single_write : file_descr -> bytes -> int -> int -> int [@@bounds.assume.time "2*max(0, arg3) + 256"]
  val write_substring : file_descr -> string -> int -> int -> int [@@bounds.assume.time "2*max(0, arg3) + 256"]
  val single_write_substring : file_descr -> string -> int -> int -> int [@@bounds.assume.time "2*max(0, arg3) + 256"]
  val read_bigarray : file_descr -> bigarray -> int -> int -> int [@@bounds.assume.time "2*max(0, arg3) + 256"]
  val write_bigarray : file_descr -> bigarray -> int -> int -> int [@@bounds.assume.time "2*max(0, arg3) + 256"]
  val single_write_bigarray : file_descr -> bigarray -> int -> int -> int [@@bounds.assume.time "2*max(0, arg3) + 256"]
  val recv : file_descr -> bytes -> int -> int -> msg_flag list -> int
  [@@bounds.assume.time "2*max(0, arg3) + 2*length(arg4) + 256"]
  val recvfrom : file_descr -> bytes -> int -> int -> msg_flag list -> int * sockaddr
  [@@bounds.assume.time "2*max(0, arg3) + 2*length(arg4) + 256"]
  val send : file_descr -> bytes -> int -> int -> msg_flag list -> int
  [@@bounds.assume.time "2*max(0, arg3) + 2*length(arg4) + 256"]
  val send_substring : file_descr -> string -> int -> int -> msg_flag list -> int
  [@@bounds.assume.time "2*max(0, arg3) + 2*length(arg4) + 256"]
  val sendto : file_descr -> bytes -> int -> int -> msg_flag list -> sockaddr -> int
  [@@bounds.assume.time "2*max(0, arg3) + 2*length(arg4) + 256"]
  val sendto_substring : file_descr -> string -> int -> int -> msg_flag list -> sockaddr -> int
  [@@bounds.assume.time "2*max(0, arg3) + 2*length(arg4) + 256"]

  (* The system limits these results. *)
  val error_message : error -> string
  [@@bounds.assume.time "2304"] [@@bounds.assume.heap "192"] [@@bounds.assume.size "1024"]
  val getcwd : unit -> string [@@bounds.assume.time "8448"] [@@bounds.assume.heap "576"] [@@bounds.assume.size "4096"]
  val readlink : string -> string
  [@@bounds.assume.time "2*length(arg0) + 8448"] [@@bounds.assume.heap "576"] [@@bounds.assume.size "4096"]
  val readdir : dir_handle -> string
  [@@bounds.assume.time "2304"] [@@bounds.assume.heap "192"] [@@bounds.assume.size "1024"]
  val gethostname : unit -> string
  [@@bounds.assume.time "2304"] [@@bounds.assume.heap "192"] [@@bounds.assume.size "1024"]
  val getlogin : unit -> string [@@bounds.assume.time "2304"] [@@bounds.assume.heap "192"] [@@bounds.assume.size "1024"]
  val string_of_inet_addr : inet_addr -> string
  [@@bounds.assume.time "384"] [@@bounds.assume.heap "72"] [@@bounds.assume.size "64"]
  val sigprocmask : sigprocmask_command -> int list -> int list
  [@@bounds.assume.time "2*length(arg1) + 512"] [@@bounds.assume.heap "448"] [@@bounds.assume.size "128"]
  val sigpending : unit -> int list
  [@@bounds.assume.time "512"] [@@bounds.assume.heap "448"] [@@bounds.assume.size "128"]
  val getgroups : unit -> int array
  [@@bounds.assume.time "131328"] [@@bounds.assume.heap "65600"] [@@bounds.assume.size "65536"]

  (* Nothing limits these. *)
  val environment : unit -> string array [@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"]
  val unsafe_environment : unit -> string array [@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"]
  val getenv : string -> string [@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"]
  val unsafe_getenv : string -> string [@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"]
  val realpath : string -> string [@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"]
  val getpwnam : string -> passwd_entry [@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"]
  val getpwuid : int -> passwd_entry [@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"]
  val getgrnam : string -> group_entry [@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"]
  val getgrgid : int -> group_entry [@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"]
  val gethostbyname : string -> host_entry [@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"]
  val gethostbyaddr : inet_addr -> host_entry [@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"]
  val getprotobyname : string -> protocol_entry [@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"]
  val getprotobynumber : int -> protocol_entry [@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"]
  val getservbyname : string -> string -> service_entry
  [@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"]
  val getservbyport : int -> string -> service_entry [@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"]

  (* Windows quotes the arguments with `List.map`. Elsewhere C goes over them. *)
  val execv : string -> string array -> 'a [@@bounds.assume.returns "never"]
  [@@bounds.assume.time "unknown"] [@@bounds.assume.provided "the system is not Windows"]
  val execve : string -> string array -> string array -> 'a [@@bounds.assume.returns "never"]
  [@@bounds.assume.time "unknown"] [@@bounds.assume.provided "the system is not Windows"]
  val execvp : string -> string array -> 'a [@@bounds.assume.returns "never"]
  [@@bounds.assume.time "unknown"] [@@bounds.assume.provided "the system is not Windows"]
  val execvpe : string -> string array -> string array -> 'a [@@bounds.assume.returns "never"]
  [@@bounds.assume.time "unknown"] [@@bounds.assume.provided "the system is not Windows"]

  (* Moving descriptors out of the way takes a few rounds. *)
  val create_process : string -> string array -> file_descr -> file_descr -> file_descr -> int
  [@@bounds.assume.time "unknown"] [@@bounds.assume.stack "16"] [@@bounds.assume.stack_naive "32"]
  [@@bounds.assume.calls "128"] [@@bounds.assume.heap "512"] [@@bounds.assume.provided "the system is not Windows"]
  val create_process_env : string -> string array -> string array -> file_descr -> file_descr -> file_descr -> int
  [@@bounds.assume.time "unknown"] [@@bounds.assume.stack "16"] [@@bounds.assume.stack_naive "32"]
  [@@bounds.assume.calls "128"] [@@bounds.assume.heap "512"] [@@bounds.assume.provided "the system is not Windows"]

  (* A hash table holds the processes, and a wait starts again after a signal. *)
  val open_process_in : string -> in_channel
  [@@bounds.assume.time "2*length(arg0) + 8192"] [@@bounds.assume.stack "24"] [@@bounds.assume.stack_naive "512"]
  [@@bounds.assume.calls "4096"] [@@bounds.assume.heap "4096"] [@@bounds.assume.provided "the system is not Windows"]
  [@@bounds.assume.loops_provided "at most 100 of these processes are open at once"]
  val open_process_out : string -> out_channel
  [@@bounds.assume.time "2*length(arg0) + 8192"] [@@bounds.assume.stack "24"] [@@bounds.assume.stack_naive "512"]
  [@@bounds.assume.calls "4096"] [@@bounds.assume.heap "4096"] [@@bounds.assume.provided "the system is not Windows"]
  [@@bounds.assume.loops_provided "at most 100 of these processes are open at once"]
  val open_process : string -> in_channel * out_channel
  [@@bounds.assume.time "2*length(arg0) + 8192"] [@@bounds.assume.stack "24"] [@@bounds.assume.stack_naive "512"]
  [@@bounds.assume.calls "4096"] [@@bounds.assume.heap "4096"] [@@bounds.assume.provided "the system is not Windows"]
  [@@bounds.assume.loops_provided "at most 100 of these processes are open at once"]
  val open_process_full : string -> string array -> in_channel * out_channel * in_channel
  [@@bounds.assume.time "unknown"] [@@bounds.assume.stack "24"] [@@bounds.assume.stack_naive "512"]
  [@@bounds.assume.calls "4096"] [@@bounds.assume.heap "4096"] [@@bounds.assume.provided "the system is not Windows"]
  [@@bounds.assume.loops_provided "at most 100 of these processes are open at once"]
  val open_process_args_in : string -> string array -> in_channel
  [@@bounds.assume.time "unknown"] [@@bounds.assume.stack "24"] [@@bounds.assume.stack_naive "512"]
  [@@bounds.assume.calls "4096"] [@@bounds.assume.heap "4096"] [@@bounds.assume.provided "the system is not Windows"]
  [@@bounds.assume.loops_provided "at most 100 of these processes are open at once"]
  val open_process_args_out : string -> string array -> out_channel
  [@@bounds.assume.time "unknown"] [@@bounds.assume.stack "24"] [@@bounds.assume.stack_naive "512"]
  [@@bounds.assume.calls "4096"] [@@bounds.assume.heap "4096"] [@@bounds.assume.provided "the system is not Windows"]
  [@@bounds.assume.loops_provided "at most 100 of these processes are open at once"]
  val open_process_args : string -> string array -> in_channel * out_channel
  [@@bounds.assume.time "unknown"] [@@bounds.assume.stack "24"] [@@bounds.assume.stack_naive "512"]
  [@@bounds.assume.calls "4096"] [@@bounds.assume.heap "4096"] [@@bounds.assume.provided "the system is not Windows"]
  [@@bounds.assume.loops_provided "at most 100 of these processes are open at once"]
  val open_process_args_full : string -> string array -> string array -> in_channel * out_channel * in_channel
  [@@bounds.assume.time "unknown"] [@@bounds.assume.stack "24"] [@@bounds.assume.stack_naive "512"]
  [@@bounds.assume.calls "4096"] [@@bounds.assume.heap "4096"] [@@bounds.assume.provided "the system is not Windows"]
  [@@bounds.assume.loops_provided "at most 100 of these processes are open at once"]
  val process_in_pid : in_channel -> int
  [@@bounds.assume.stack "24"] [@@bounds.assume.stack_naive "512"] [@@bounds.assume.calls "4096"]
  [@@bounds.assume.time "8192"] [@@bounds.assume.heap "4096"]
  [@@bounds.assume.loops_provided "at most 100 of these processes are open at once"]
  val process_out_pid : out_channel -> int
  [@@bounds.assume.stack "24"] [@@bounds.assume.stack_naive "512"] [@@bounds.assume.calls "4096"]
  [@@bounds.assume.time "8192"] [@@bounds.assume.heap "4096"]
  [@@bounds.assume.loops_provided "at most 100 of these processes are open at once"]
  val process_pid : in_channel * out_channel -> int
  [@@bounds.assume.stack "24"] [@@bounds.assume.stack_naive "512"] [@@bounds.assume.calls "4096"]
  [@@bounds.assume.time "8192"] [@@bounds.assume.heap "4096"]
  [@@bounds.assume.loops_provided "at most 100 of these processes are open at once"]
  val process_full_pid : in_channel * out_channel * in_channel -> int
  [@@bounds.assume.stack "24"] [@@bounds.assume.stack_naive "512"] [@@bounds.assume.calls "4096"]
  [@@bounds.assume.time "8192"] [@@bounds.assume.heap "4096"]
  [@@bounds.assume.loops_provided "at most 100 of these processes are open at once"]
  val close_process_in : in_channel -> process_status
  [@@bounds.assume.stack "24"] [@@bounds.assume.stack_naive "512"] [@@bounds.assume.calls "4096"]
  [@@bounds.assume.time "8192"] [@@bounds.assume.heap "4096"]
  [@@bounds.assume.loops_provided
    "at most 100 of these processes are open at once, and at most 100 signals interrupt the wait"]
  val close_process_out : out_channel -> process_status
  [@@bounds.assume.stack "24"] [@@bounds.assume.stack_naive "512"] [@@bounds.assume.calls "4096"]
  [@@bounds.assume.time "8192"] [@@bounds.assume.heap "4096"]
  [@@bounds.assume.loops_provided
    "at most 100 of these processes are open at once, and at most 100 signals interrupt the wait"]
  val close_process : in_channel * out_channel -> process_status
  [@@bounds.assume.stack "24"] [@@bounds.assume.stack_naive "512"] [@@bounds.assume.calls "4096"]
  [@@bounds.assume.time "8192"] [@@bounds.assume.heap "4096"]
  [@@bounds.assume.loops_provided
    "at most 100 of these processes are open at once, and at most 100 signals interrupt the wait"]
  val close_process_full : in_channel * out_channel * in_channel -> process_status
  [@@bounds.assume.stack "24"] [@@bounds.assume.stack_naive "512"] [@@bounds.assume.calls "4096"]
  [@@bounds.assume.time "8192"] [@@bounds.assume.heap "4096"]
  [@@bounds.assume.loops_provided
    "at most 100 of these processes are open at once, and at most 100 signals interrupt the wait"]

  (* The rest. *)
  val system : string -> process_status
  [@@bounds.assume.time "4*length(arg0) + 1024"] [@@bounds.assume.stack_naive "128"] [@@bounds.assume.calls "512"]
  [@@bounds.assume.heap "2048"] [@@bounds.assume.loops_provided "at most 100 signals interrupt the wait"]
  val select : fd list -> fd list -> fd list -> float -> fd list * fd list * fd list
  [@@bounds.assume.changes "cells"]
  [@@bounds.assume.time "4*length(arg0) + 4*length(arg1) + 4*length(arg2) + 1024"]
  [@@bounds.assume.heap "3*length(arg0) + 3*length(arg1) + 3*length(arg2) + 64"]
  val symlink : ?to_dir:bool -> string -> string -> unit
  [@@bounds.assume.time "2*length(arg1) + 2*length(arg2) + 256"] [@@bounds.assume.provided "the system is not Windows"]
  val open_connection : sockaddr -> in_channel * out_channel
  [@@bounds.assume.calls "16"] [@@bounds.assume.time "512"] [@@bounds.assume.heap "128"]
  val getnameinfo : sockaddr -> getnameinfo_option list -> name_info
  [@@bounds.assume.time "unknown"] [@@bounds.assume.stack_naive "length(arg1) + 8"]
  [@@bounds.assume.calls "4*length(arg1) + 32"] [@@bounds.assume.heap "unknown"]
  val getaddrinfo : string -> string -> getaddrinfo_option list -> addr_info list
  [@@bounds.assume.time "unknown"] [@@bounds.assume.stack_naive "unknown"] [@@bounds.assume.calls "unknown"]
  [@@bounds.assume.heap "unknown"] [@@bounds.assume.provided "the system has getaddrinfo"]

  (* These end in `exit`. *)
  val handle_unix_error : ('a -> 'b) -> 'a -> 'b
  [@@bounds.assume.stack "272"] [@@bounds.assume.stack_naive "unknown"] [@@bounds.assume.calls "unknown"]
  [@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"] [@@bounds.assume.ticks "unknown"]
  [@@bounds.assume.provided "each function that `at_exit` was given takes at most 200 frames"]
  [@@bounds.assume.changes "cells"]
  val establish_server : (in_channel -> out_channel -> unit) -> sockaddr -> unit
  [@@bounds.assume.stack "272"] [@@bounds.assume.stack_naive "unknown"] [@@bounds.assume.calls "unknown"]
  [@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"] [@@bounds.assume.ticks "unknown"]
  [@@bounds.assume.provided "each function that `at_exit` was given takes at most 200 frames"]
  [@@bounds.assume.changes "cells"]

  module LargeFile : sig
    val lseek : file_descr -> int64 -> seek_command -> int64 [@@bounds.assume.changes "input"]
    val truncate : string -> int64 -> unit
    [@@bounds.assume.time "2*length(arg0) + 256"] [@@bounds.assume.changes "input"]
    val ftruncate : file_descr -> int64 -> unit [@@bounds.assume.changes "input"]
    val stat : string -> stats [@@bounds.assume.time "2*length(arg0) + 256"]
    val lstat : string -> stats [@@bounds.assume.time "2*length(arg0) + 256"]
    val fstat : file_descr -> stats
  end
end

module Unix : UNIX
module UnixLabels : UNIX

(* The matcher is C that backtracks, so no polynomial bounds the time of a search. *)
module Str : sig
  (* The compiler recurses along alternatives, groups and NUL bytes, and looks ahead from each repetition. *)
  val regexp : string -> regexp
  [@@bounds.assume.stack "3*length(arg0) + 32"] [@@bounds.assume.stack_naive "8*length(arg0) + 64"]
  [@@bounds.assume.calls "128*length(arg0)^2 + 8192*length(arg0) + 8192"]
  [@@bounds.assume.time "256*length(arg0)^2 + 16384*length(arg0) + 16384"]
  [@@bounds.assume.heap "16*length(arg0)^2 + 512*length(arg0) + 1024"]

  val regexp_case_fold : string -> regexp
  [@@bounds.assume.stack "3*length(arg0) + 32"] [@@bounds.assume.stack_naive "8*length(arg0) + 64"]
  [@@bounds.assume.calls "128*length(arg0)^2 + 8192*length(arg0) + 8192"]
  [@@bounds.assume.time "256*length(arg0)^2 + 16384*length(arg0) + 16384"]
  [@@bounds.assume.heap "16*length(arg0)^2 + 512*length(arg0) + 1024"]

  val regexp_string : string -> regexp
  [@@bounds.assume.stack "3*length(arg0) + 32"] [@@bounds.assume.stack_naive "8*length(arg0) + 64"]
  [@@bounds.assume.calls "128*length(arg0)^2 + 8192*length(arg0) + 8192"]
  [@@bounds.assume.time "256*length(arg0)^2 + 16384*length(arg0) + 16384"]
  [@@bounds.assume.heap "16*length(arg0)^2 + 512*length(arg0) + 1024"]

  val regexp_string_case_fold : string -> regexp
  [@@bounds.assume.stack "3*length(arg0) + 32"] [@@bounds.assume.stack_naive "8*length(arg0) + 64"]
  [@@bounds.assume.calls "128*length(arg0)^2 + 8192*length(arg0) + 8192"]
  [@@bounds.assume.time "256*length(arg0)^2 + 16384*length(arg0) + 16384"]
  [@@bounds.assume.heap "16*length(arg0)^2 + 512*length(arg0) + 1024"]

  val quote : string -> string
  [@@bounds.assume.calls "length(arg0) + 16"] [@@bounds.assume.time "6*length(arg0) + 32"]
  [@@bounds.assume.heap "length(arg0) + 32"] [@@bounds.assume.size "2*length(arg0)"]

  (* A match allocates the positions of its groups. *)
  val string_match : regexp -> string -> int -> bool
  [@@bounds.assume.heap "512"] [@@bounds.assume.heap_provided "a regular expression has at most 100 groups"]
  val string_partial_match : regexp -> string -> int -> bool
  [@@bounds.assume.heap "512"] [@@bounds.assume.heap_provided "a regular expression has at most 100 groups"]
  val search_forward : regexp -> string -> int -> int
  [@@bounds.assume.heap "512"] [@@bounds.assume.heap_provided "a regular expression has at most 100 groups"]
  val search_backward : regexp -> string -> int -> int
  [@@bounds.assume.heap "512"] [@@bounds.assume.heap_provided "a regular expression has at most 100 groups"]

  val match_beginning : unit -> int [@@bounds.assume.time "128"] [@@bounds.assume.heap "256"]
  val match_end : unit -> int [@@bounds.assume.time "128"] [@@bounds.assume.heap "256"]
  val group_beginning : int -> int [@@bounds.assume.time "128"] [@@bounds.assume.heap "256"]
  val group_end : int -> int [@@bounds.assume.time "128"] [@@bounds.assume.heap "256"]

  val matched_string : string -> string
  [@@bounds.assume.time "2*length(arg0) + 128"] [@@bounds.assume.heap "1/8*length(arg0) + 256"]
  [@@bounds.assume.size "length(arg0)"]
  val matched_group : int -> string -> string
  [@@bounds.assume.time "2*length(arg1) + 128"] [@@bounds.assume.heap "1/8*length(arg1) + 256"]
  [@@bounds.assume.size "length(arg1)"]
  val string_before : string -> int -> string
  [@@bounds.assume.time "2*length(arg0) + 128"] [@@bounds.assume.heap "1/8*length(arg0) + 256"]
  [@@bounds.assume.size "length(arg0)"]
  val string_after : string -> int -> string
  [@@bounds.assume.time "2*length(arg0) + 128"] [@@bounds.assume.heap "1/8*length(arg0) + 256"]
  [@@bounds.assume.size "length(arg0)"]
  val first_chars : string -> int -> string
  [@@bounds.assume.time "2*length(arg0) + 128"] [@@bounds.assume.heap "1/8*length(arg0) + 256"]
  [@@bounds.assume.size "length(arg0)"]
  val last_chars : string -> int -> string
  [@@bounds.assume.time "2*length(arg0) + 128"] [@@bounds.assume.heap "1/8*length(arg0) + 256"]
  [@@bounds.assume.size "length(arg0)"]

  (* Each two bytes of a template can stand for the whole match. *)
  val replace_matched : string -> string -> string
  [@@bounds.assume.time "length(arg0)*length(arg1) + 4*length(arg0) + 128"]
  [@@bounds.assume.heap "1/8*length(arg0)*length(arg1) + length(arg0) + 256"]
  [@@bounds.assume.size "length(arg0)*length(arg1) + length(arg0)"]

  val replace_first : regexp -> string -> string -> string
  [@@bounds.assume.calls "256"] [@@bounds.assume.heap "length(arg1)*length(arg2) + length(arg1) + length(arg2) + 1024"]
  [@@bounds.assume.size "length(arg1)*length(arg2) + length(arg1) + length(arg2)"]
  [@@bounds.assume.heap_provided "a regular expression has at most 100 groups"]

  val substitute_first : regexp -> (string -> string) -> string -> string
  [@@bounds.assume.calls "256"] [@@bounds.assume.callbacks "1"]

  (* These gather their pieces by tail calls. No two matches start at the same place. *)
  val global_replace : regexp -> string -> string -> string
  [@@bounds.assume.stack_naive "4*length(arg2) + 32"] [@@bounds.assume.calls "64*length(arg2) + 256"]
  [@@bounds.assume.heap "length(arg1)*length(arg2) + length(arg1) + 512*length(arg2) + 1024"]
  [@@bounds.assume.size "2*length(arg1)*length(arg2) + length(arg1) + length(arg2)"]
  [@@bounds.assume.heap_provided "a regular expression has at most 100 groups"]

  val global_substitute : regexp -> (string -> string) -> string -> string
  [@@bounds.assume.stack_naive "4*length(arg2) + 32"] [@@bounds.assume.calls "64*length(arg2) + 256"]
  [@@bounds.assume.callbacks "length(arg2) + 1"]

  val split : regexp -> string -> string list
  [@@bounds.assume.stack_naive "2*length(arg1) + 32"] [@@bounds.assume.calls "64*length(arg1) + 256"]
  [@@bounds.assume.heap "512*length(arg1) + 1024"] [@@bounds.assume.size "length(arg1) + 1"]
  [@@bounds.assume.heap_provided "a regular expression has at most 100 groups"]

  val bounded_split : regexp -> string -> int -> string list
  [@@bounds.assume.stack_naive "2*length(arg1) + 32"] [@@bounds.assume.calls "64*length(arg1) + 256"]
  [@@bounds.assume.heap "512*length(arg1) + 1024"] [@@bounds.assume.size "length(arg1) + 1"]
  [@@bounds.assume.heap_provided "a regular expression has at most 100 groups"]

  val split_delim : regexp -> string -> string list
  [@@bounds.assume.stack_naive "2*length(arg1) + 32"] [@@bounds.assume.calls "64*length(arg1) + 256"]
  [@@bounds.assume.heap "512*length(arg1) + 1024"] [@@bounds.assume.size "length(arg1) + 1"]
  [@@bounds.assume.heap_provided "a regular expression has at most 100 groups"]

  val bounded_split_delim : regexp -> string -> int -> string list
  [@@bounds.assume.stack_naive "2*length(arg1) + 32"] [@@bounds.assume.calls "64*length(arg1) + 256"]
  [@@bounds.assume.heap "512*length(arg1) + 1024"] [@@bounds.assume.size "length(arg1) + 1"]
  [@@bounds.assume.heap_provided "a regular expression has at most 100 groups"]

  val full_split : regexp -> string -> split_result list
  [@@bounds.assume.stack_naive "2*length(arg1) + 32"] [@@bounds.assume.calls "64*length(arg1) + 256"]
  [@@bounds.assume.heap "512*length(arg1) + 1024"] [@@bounds.assume.size "2*length(arg1) + 1"]
  [@@bounds.assume.heap_provided "a regular expression has at most 100 groups"]

  val bounded_full_split : regexp -> string -> int -> split_result list
  [@@bounds.assume.stack_naive "2*length(arg1) + 32"] [@@bounds.assume.calls "64*length(arg1) + 256"]
  [@@bounds.assume.heap "512*length(arg1) + 1024"] [@@bounds.assume.size "2*length(arg1) + 1"]
  [@@bounds.assume.heap_provided "a regular expression has at most 100 groups"]
end
[@@bounds.assume.stack "16"] [@@bounds.assume.stack_naive "24"] [@@bounds.assume.calls "64"]
[@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"] [@@bounds.assume.ticks "0"]

(* Where a thread waits or yields, others may change any cell. *)
module Thread : sig
  val create : ('a -> 'b) -> 'a -> t
  [@@bounds.assume.stack "8"] [@@bounds.assume.stack_naive "8"] [@@bounds.assume.calls "16"]
  [@@bounds.assume.heap "256"] [@@bounds.assume.changes "cells"]
  [@@bounds.assume.provided "the thread does not end with an uncaught exception"]

  val self : unit -> t
  val id : t -> int
  val exit : unit -> unit
  val join : t -> unit [@@bounds.assume.changes "cells"]
  val yield : unit -> unit [@@bounds.assume.changes "cells"]
  val delay : float -> unit [@@bounds.assume.changes "cells"]
  val wait_read : fd -> unit [@@bounds.assume.changes "cells"]
  val wait_write : fd -> unit [@@bounds.assume.changes "cells"]
  val wait_pid : int -> int * process_status [@@bounds.assume.changes "cells"]
  val wait_timed_read : fd -> float -> bool [@@bounds.assume.time "2048"] [@@bounds.assume.changes "cells"]
  val wait_timed_write : fd -> float -> bool [@@bounds.assume.time "2048"] [@@bounds.assume.changes "cells"]
  val wait_signal : int list -> int [@@bounds.assume.time "2*length(arg0) + 256"] [@@bounds.assume.changes "cells"]
  val sigmask : sigprocmask_command -> int list -> int list
  [@@bounds.assume.time "2*length(arg1) + 512"] [@@bounds.assume.heap "448"] [@@bounds.assume.size "128"]
  val select : fd list -> fd list -> fd list -> float -> fd list * fd list * fd list
  [@@bounds.assume.time "4*length(arg0) + 4*length(arg1) + 4*length(arg2) + 1024"]
  [@@bounds.assume.heap "3*length(arg0) + 3*length(arg1) + 3*length(arg2) + 64"] [@@bounds.assume.changes "cells"]
end
[@@bounds.assume.stack "4"] [@@bounds.assume.stack_naive "4"] [@@bounds.assume.calls "8"] [@@bounds.assume.time "256"]
[@@bounds.assume.heap "64"] [@@bounds.assume.ticks "0"]

(* From OCaml 5 the next three are in the standard library, whose code is read. *)
module Mutex : sig
  val create : unit -> t
  val lock : t -> unit [@@bounds.assume.changes "cells"]
  val try_lock : t -> bool [@@bounds.assume.changes "cells"]
  val unlock : t -> unit
end
[@@bounds.assume.stack "4"] [@@bounds.assume.stack_naive "4"] [@@bounds.assume.calls "8"] [@@bounds.assume.time "256"]
[@@bounds.assume.heap "64"] [@@bounds.assume.ticks "0"]

module Condition : sig
  val create : unit -> t
  val wait : t -> Mutex.t -> unit [@@bounds.assume.changes "cells"]
  val signal : t -> unit
  val broadcast : t -> unit
end
[@@bounds.assume.stack "4"] [@@bounds.assume.stack_naive "4"] [@@bounds.assume.calls "8"] [@@bounds.assume.time "256"]
[@@bounds.assume.heap "64"] [@@bounds.assume.ticks "0"]

(* `acquire` waits again whenever another thread comes first. *)
module Semaphore : sig
  module Counting : sig
    val make : int -> t
    val release : t -> unit
    val acquire : t -> unit
    [@@bounds.assume.calls "unknown"] [@@bounds.assume.time "unknown"] [@@bounds.assume.changes "cells"]
    val try_acquire : t -> bool [@@bounds.assume.changes "cells"]
    val get_value : t -> int
  end

  module Binary : sig
    val make : bool -> t
    val release : t -> unit
    val acquire : t -> unit
    [@@bounds.assume.calls "unknown"] [@@bounds.assume.time "unknown"] [@@bounds.assume.changes "cells"]
    val try_acquire : t -> bool [@@bounds.assume.changes "cells"]
  end
end
[@@bounds.assume.stack "4"] [@@bounds.assume.stack_naive "4"] [@@bounds.assume.calls "8"] [@@bounds.assume.time "256"]
[@@bounds.assume.heap "64"] [@@bounds.assume.ticks "0"]

(* `sync`, `select` and `poll` are left out: they run whatever functions an event was built with. *)
module Event : sig
  val new_channel : unit -> 'a channel
  val send : 'a channel -> 'a -> unit event
  val receive : 'a channel -> 'a event
  val always : 'a -> 'a event
  val choose : 'a event list -> 'a event
end
[@@bounds.assume.stack "4"] [@@bounds.assume.stack_naive "4"] [@@bounds.assume.calls "8"] [@@bounds.assume.time "256"]
[@@bounds.assume.heap "64"] [@@bounds.assume.ticks "0"] [@@bounds.assume.callbacks "0"]
