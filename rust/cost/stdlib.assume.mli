(* Costs that are declared because the method cannot derive them. A report lists each one that it rests on.
   Some forms are for the built-in files alone:

   provided       adds a condition to that listing; [METRIC_provided] and [loops_provided] do so under some metrics
   "unknown"      gives no bound
   callbacks      says how often a function that is passed may run, where [calls] would say too much
   changes        is "cells" if mutable values may change, or "input" if a channel may have more to give
   essential      lists the metrics, or "all", under which even the last try at a contract does not read the code instead
   returns        is "never" for a function that can only raise or end the program *)

module Stdlib : sig
  (* No formula bounds the total work of what was registered, so [exit] has only a stack. *)
  val exit : int -> 'a
  [@@bounds.assume.stack "256"]
  [@@bounds.assume.provided "each function that `at_exit` was given takes at most 200 frames"]
  [@@bounds.assume.changes "cells"] [@@bounds.assume.returns "never"]

  val do_at_exit : unit -> unit
  [@@bounds.assume.stack "256"]
  [@@bounds.assume.provided "each function that `at_exit` was given takes at most 200 frames"]
  [@@bounds.assume.changes "cells"]

  (* It tries again only if another thread came first. *)
  val at_exit : (unit -> unit) -> unit
  [@@bounds.assume.stack_naive "4"] [@@bounds.assume.calls "8"] [@@bounds.assume.time "8"] [@@bounds.assume.heap "32"]
  [@@bounds.assume.callbacks "0"]

  (* Merge sort halves the list. *)
  module List : sig
    val stable_sort : ('a -> 'a -> int) -> 'a list -> 'a list
    [@@bounds.assume.stack "log(N) + 1"] [@@bounds.assume.stack_naive "length(arg1) + log(N) + 1"]
    [@@bounds.assume.calls "2*length(arg1)*log(N) + 2*length(arg1) + 4"]
    [@@bounds.assume.time "2*length(arg1)*log(N) + 2*length(arg1) + 4"]
    [@@bounds.assume.heap "3*length(arg1)*log(N) + 3*length(arg1) + 32"]
    [@@bounds.assume.ticks "0"] [@@bounds.assume.size "arg1"]

    val sort_uniq : ('a -> 'a -> int) -> 'a list -> 'a list
    [@@bounds.assume.stack "log(N) + 1"] [@@bounds.assume.stack_naive "length(arg1) + log(N) + 1"]
    [@@bounds.assume.calls "2*length(arg1)*log(N) + 2*length(arg1) + 4"]
    [@@bounds.assume.time "2*length(arg1)*log(N) + 2*length(arg1) + 4"]
    [@@bounds.assume.heap "3*length(arg1)*log(N) + 3*length(arg1) + 32"]
    [@@bounds.assume.ticks "0"] [@@bounds.assume.size "arg1"]
  end
  [@@bounds.assume.essential "all"]

  (* Heap sort, and a merge sort that halves a range. *)
  module Array : sig
    val sort : ('a -> 'a -> int) -> 'a array -> unit
    [@@bounds.assume.calls "6*length(arg1)*log(N) + 12*length(arg1) + 4"]
    [@@bounds.assume.time "6*length(arg1)*log(N) + 12*length(arg1) + 4"]

    val concat : 'a array list -> 'a array
    [@@bounds.assume.time "sum(length(arg0[*])) + length(arg0) + 1"] [@@bounds.assume.heap "sum(length(arg0[*])) + 17"]
    [@@bounds.assume.size "sum(length(arg0[*]))"]

    val stable_sort : ('a -> 'a -> int) -> 'a array -> unit
    [@@bounds.assume.calls "2*length(arg1)*log(N) + 12*length(arg1) + 8"]
    [@@bounds.assume.time "3*length(arg1)*log(N) + 12*length(arg1) + 8"]
  end
  [@@bounds.assume.essential "all"]

  (* The same sorts, on unboxed floats. *)
  module Float : sig
    module Array : sig
      val sort : (float -> float -> int) -> floatarray -> unit
      [@@bounds.assume.calls "6*length(arg1)*log(N) + 12*length(arg1) + 4"]

      val stable_sort : (float -> float -> int) -> floatarray -> unit
      [@@bounds.assume.calls "2*length(arg1)*log(N) + 12*length(arg1) + 8"]
    end
  end

  (* Neither calls the user's hash or equality. The first may grow the new table again, by half each time. *)
  module Weak : sig
    module Make : sig
      val resize : t -> unit [@@bounds.assume.stack "12*log(N) + 32"] [@@bounds.assume.changes "cells"]
    end
  end

  module Ephemeron : sig
    module GenHashTable : sig
      module MakeSeeded : sig
        val clean : 'a t -> unit
        val resize : 'a t -> unit
        val filter_map_inplace : (key -> 'a -> 'a option) -> 'a t -> unit [@@bounds.assume.callbacks "1"]
      end
      [@@bounds.assume.stack "272"] [@@bounds.assume.callbacks "0"] [@@bounds.assume.changes "cells"]
      [@@bounds.assume.provided "no bucket has more than 256 bindings, and each function on containers takes at most 8 frames"]
    end
  end

  (* It adds up the lengths first, and checks each sum for overflow. *)
  module String : sig
    val concat : string -> string list -> string
    [@@bounds.assume.time "2*length(arg0)*length(arg1) + 2*sum(length(arg1[*])) + 3*length(arg1) + 1"]
    [@@bounds.assume.heap "1/8*length(arg0)*length(arg1) + 1/8*sum(length(arg1[*])) + 2"]
    [@@bounds.assume.size "length(arg0)*length(arg1) + sum(length(arg1[*]))"]
  end
  [@@bounds.assume.essential "all"]

  (* It doubles a size that starts at 1 or more and stays below 2^60. *)
  module Buffer : sig
    val resize : t -> int -> unit [@@bounds.assume.calls "64"] [@@bounds.assume.stack_naive "4"]
  end
  [@@bounds.assume.essential "all"]

  (* A format is interpreted in continuation-passing style. printing.rs adds what its conversions call and loop over. *)
  module Printf : sig
    val kfprintf : ('k -> 'd) -> out_channel -> ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg2) + 24"] [@@bounds.assume.stack_naive "8*size(arg2) + 352"]
    [@@bounds.assume.calls "512*size(arg2) + 128"] [@@bounds.assume.time "512*size(arg2) + 256"]
    [@@bounds.assume.heap "128*size(arg2) + 128"]

    val kbprintf : ('k -> 'd) -> Buffer.t -> ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg2) + 24"] [@@bounds.assume.stack_naive "8*size(arg2) + 352"]
    [@@bounds.assume.calls "512*size(arg2) + 128"] [@@bounds.assume.time "512*size(arg2) + 256"]
    [@@bounds.assume.heap "128*size(arg2) + 128"]

    val ksprintf : ('k -> 'd) -> ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg1) + 24"] [@@bounds.assume.stack_naive "8*size(arg1) + 352"]
    [@@bounds.assume.calls "512*size(arg1) + 128"] [@@bounds.assume.time "512*size(arg1) + 256"]
    [@@bounds.assume.heap "128*size(arg1) + 128"]

    val ikfprintf : ('k -> 'd) -> 'o -> ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg2) + 24"] [@@bounds.assume.stack_naive "8*size(arg2) + 352"]
    [@@bounds.assume.calls "512*size(arg2) + 128"] [@@bounds.assume.time "512*size(arg2) + 256"]
    [@@bounds.assume.heap "128*size(arg2) + 128"]

    val fprintf : out_channel -> ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg1) + 24"] [@@bounds.assume.stack_naive "8*size(arg1) + 352"]
    [@@bounds.assume.calls "512*size(arg1) + 128"] [@@bounds.assume.time "512*size(arg1) + 256"]
    [@@bounds.assume.heap "128*size(arg1) + 128"]

    val bprintf : Buffer.t -> ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg1) + 24"] [@@bounds.assume.stack_naive "8*size(arg1) + 352"]
    [@@bounds.assume.calls "512*size(arg1) + 128"] [@@bounds.assume.time "512*size(arg1) + 256"]
    [@@bounds.assume.heap "128*size(arg1) + 128"]

    val printf : ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg0) + 24"] [@@bounds.assume.stack_naive "8*size(arg0) + 352"]
    [@@bounds.assume.calls "512*size(arg0) + 128"] [@@bounds.assume.time "512*size(arg0) + 256"]
    [@@bounds.assume.heap "128*size(arg0) + 128"]

    val eprintf : ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg0) + 24"] [@@bounds.assume.stack_naive "8*size(arg0) + 352"]
    [@@bounds.assume.calls "512*size(arg0) + 128"] [@@bounds.assume.time "512*size(arg0) + 256"]
    [@@bounds.assume.heap "128*size(arg0) + 128"]

    val sprintf : ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg0) + 24"] [@@bounds.assume.stack_naive "8*size(arg0) + 352"]
    [@@bounds.assume.calls "512*size(arg0) + 128"] [@@bounds.assume.time "512*size(arg0) + 256"]
    [@@bounds.assume.heap "128*size(arg0) + 128"]
  end
  [@@bounds.assume.essential "all"]
  [@@bounds.assume.ticks "0"]
  [@@bounds.assume.provided "a format passed for %(...%) is short"]

  (* A formatter keeps its output, width and tag functions in mutable fields. *)
  module Format : sig
    val pp_output_string : formatter -> string -> unit [@@bounds.assume.stack "8"] [@@bounds.assume.calls "128"]
    val pp_output_newline : formatter -> unit [@@bounds.assume.stack "8"] [@@bounds.assume.calls "128"]
    val pp_output_spaces : formatter -> int -> unit [@@bounds.assume.stack "8"]
    [@@bounds.assume.calls "2*max(0, arg1) + 128"]
    val pp_output_indent : formatter -> int -> unit [@@bounds.assume.stack "8"]
    [@@bounds.assume.calls "2*max(0, arg1) + 128"]
    val display_newline : formatter -> unit -> unit [@@bounds.assume.stack "8"] [@@bounds.assume.calls "128"]
    val display_blanks : formatter -> int -> unit [@@bounds.assume.stack "8"]
    [@@bounds.assume.calls "2*max(0, arg1) + 128"]
    val pp_string_width : formatter -> string -> int [@@bounds.assume.stack "8"]
    val pp_substring_width : formatter -> pos:int -> len:int -> string -> int [@@bounds.assume.stack "8"]
    val format_pp_token : formatter -> int -> pp_token -> unit [@@bounds.assume.stack "32"]

    val pp_open_stag : formatter -> stag -> unit [@@bounds.assume.stack "40"]
    [@@bounds.assume.calls "1024"]

    val pp_close_stag : formatter -> unit -> unit [@@bounds.assume.stack "40"]
    [@@bounds.assume.calls "1024"]

    val pp_print_flush : formatter -> unit -> unit [@@bounds.assume.stack "48"]
    [@@bounds.assume.calls "8192"]
    [@@bounds.assume.time "8192"] [@@bounds.assume.heap "8192"]

    val pp_print_newline : formatter -> unit -> unit [@@bounds.assume.stack "48"]
    [@@bounds.assume.calls "8192"]
    [@@bounds.assume.time "8192"] [@@bounds.assume.heap "8192"]

    val kfprintf : ('k -> 'd) -> formatter -> ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg2) + 64"]
    [@@bounds.assume.calls "2048*size(arg2) + 8192"]
    [@@bounds.assume.time "2048*size(arg2) + 8192"] [@@bounds.assume.heap "2048*size(arg2) + 8192"]

    val ikfprintf : ('k -> 'd) -> formatter -> ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg2) + 64"]
    [@@bounds.assume.calls "2048*size(arg2) + 8192"]
    [@@bounds.assume.time "2048*size(arg2) + 8192"] [@@bounds.assume.heap "2048*size(arg2) + 8192"]

    val ifprintf : formatter -> ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg1) + 64"]
    [@@bounds.assume.calls "2048*size(arg1) + 8192"]
    [@@bounds.assume.time "2048*size(arg1) + 8192"] [@@bounds.assume.heap "2048*size(arg1) + 8192"]

    val printf : ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg0) + 64"]
    [@@bounds.assume.calls "2048*size(arg0) + 8192"]
    [@@bounds.assume.time "2048*size(arg0) + 8192"] [@@bounds.assume.heap "2048*size(arg0) + 8192"]

    val eprintf : ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg0) + 64"]
    [@@bounds.assume.calls "2048*size(arg0) + 8192"]
    [@@bounds.assume.time "2048*size(arg0) + 8192"] [@@bounds.assume.heap "2048*size(arg0) + 8192"]

    val ksprintf : ('k -> 'd) -> ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg1) + 64"]
    [@@bounds.assume.calls "2048*size(arg1) + 8192"]
    [@@bounds.assume.time "2048*size(arg1) + 8192"] [@@bounds.assume.heap "2048*size(arg1) + 8192"]

    val kasprintf : ('k -> 'd) -> ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg1) + 64"]
    [@@bounds.assume.calls "2048*size(arg1) + 8192"]
    [@@bounds.assume.time "2048*size(arg1) + 8192"] [@@bounds.assume.heap "2048*size(arg1) + 8192"]

    val bprintf : Buffer.t -> ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg1) + 64"] [@@bounds.assume.changes "cells"]

    (* What they give is a function that prints later, and is not followed. *)
    val kdprintf : ('k -> 'd) -> ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg1) + 64"]
    [@@bounds.assume.calls "2048*size(arg1) + 8192"]
    [@@bounds.assume.time "2048*size(arg1) + 8192"] [@@bounds.assume.heap "2048*size(arg1) + 8192"]

    val dprintf : ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg0) + 64"]
    [@@bounds.assume.calls "2048*size(arg0) + 8192"]
    [@@bounds.assume.time "2048*size(arg0) + 8192"] [@@bounds.assume.heap "2048*size(arg0) + 8192"]

    (* Each pays for the token that it queues, which a later call may print. *)
    val pp_print_string : formatter -> string -> unit
    [@@bounds.assume.time "8*length(arg1) + 1024"] [@@bounds.assume.heap "length(arg1) + 1024"]
    [@@bounds.assume.calls "1024"] [@@bounds.assume.only "time heap calls"]

    val pp_print_as : formatter -> int -> string -> unit
    [@@bounds.assume.time "8*length(arg2) + 1024"] [@@bounds.assume.heap "length(arg2) + 1024"]
    [@@bounds.assume.calls "1024"] [@@bounds.assume.only "time heap calls"]

    val pp_print_break : formatter -> int -> int -> unit
    [@@bounds.assume.time "8*max(0, arg1) + 1024"] [@@bounds.assume.heap "max(0, arg1) + 1024"]
    [@@bounds.assume.calls "max(0, arg1) + 1024"] [@@bounds.assume.only "time heap calls"]

    val pp_print_custom_break : formatter -> fits:'a -> breaks:'a -> unit
    [@@bounds.assume.calls "max(0, arg1.1) + 1024"] [@@bounds.assume.only "time heap calls"]

    val pp_print_tbreak : formatter -> int -> int -> unit
    [@@bounds.assume.time "8*max(0, arg1) + 1024"] [@@bounds.assume.heap "max(0, arg1) + 1024"]
    [@@bounds.assume.calls "max(0, arg1) + 1024"] [@@bounds.assume.only "time heap calls"]
    [@@bounds.assume.loops_provided
      "the margin, indentations and tab stops are at most 100 wide, no width is negative, and that a token is paid for by the call that queues it"]

    val pp_open_box_gen : formatter -> int -> box_type -> unit
    [@@bounds.assume.time "1024"] [@@bounds.assume.heap "1024"]
    [@@bounds.assume.calls "1024"] [@@bounds.assume.only "time heap calls"]

    val pp_force_newline : formatter -> unit -> unit
    [@@bounds.assume.time "1024"] [@@bounds.assume.heap "1024"]
    [@@bounds.assume.calls "1024"] [@@bounds.assume.only "time heap calls"]

    val pp_print_if_newline : formatter -> unit -> unit
    [@@bounds.assume.time "1024"] [@@bounds.assume.heap "1024"]
    [@@bounds.assume.calls "1024"] [@@bounds.assume.only "time heap calls"]

    val pp_open_tbox : formatter -> unit -> unit
    [@@bounds.assume.time "1024"] [@@bounds.assume.heap "1024"]
    [@@bounds.assume.calls "1024"] [@@bounds.assume.only "time heap calls"]

    val pp_close_tbox : formatter -> unit -> unit
    [@@bounds.assume.time "1024"] [@@bounds.assume.heap "1024"]
    [@@bounds.assume.calls "1024"] [@@bounds.assume.only "time heap calls"]

    val pp_set_tab : formatter -> unit -> unit
    [@@bounds.assume.time "1024"] [@@bounds.assume.heap "1024"]
    [@@bounds.assume.calls "1024"] [@@bounds.assume.only "time heap calls"]

    val pp_flush_queue : formatter -> bool -> unit
    [@@bounds.assume.time "8192"] [@@bounds.assume.heap "8192"]
    [@@bounds.assume.calls "8192"] [@@bounds.assume.only "time heap calls"]

    (* Each character can end a word and add a break. *)
    val pp_print_text : formatter -> string -> unit
    [@@bounds.assume.time "2064*length(arg1) + 1024"] [@@bounds.assume.heap "2064*length(arg1) + 1024"]
    [@@bounds.assume.calls "2064*length(arg1) + 1024"] [@@bounds.assume.only "time heap calls"]
  end
  [@@bounds.assume.stack_naive "unknown"] [@@bounds.assume.calls "unknown"] [@@bounds.assume.time "unknown"]
  [@@bounds.assume.heap "unknown"] [@@bounds.assume.ticks "0"]
  [@@bounds.assume.provided "formatters keep the standard output and tag functions, and have at most 16 tab stops"]
  [@@bounds.assume.essential "stack ticks"]
  [@@bounds.assume.loops_provided
    "the margin, indentations and a format's breaks are at most 100 wide, and that a token is paid for by the call that queues it"]

  (* printers.rs charges the readers, the receiver, the handler and a buffer's own function. A scan loops over its input
     and over the text of its format, and keeps a frame for each conversion. *)
  module Scanf : sig
    val sscanf : string -> ('a, 'b, 'c) format -> 'c
    [@@bounds.assume.stack "2*size(arg1) + 64"] [@@bounds.assume.stack_naive "2*length(arg0) + 8*size(arg1) + 400"]
    [@@bounds.assume.calls "32*length(arg0) + 128*size(arg1) + 16*sum(length(arg1[Format.1])) + 1024"]
    [@@bounds.assume.time "64*length(arg0) + 128*size(arg1) + 64*sum(length(arg1[Format.1])) + 4096"]
    [@@bounds.assume.heap "4*length(arg0) + 128*size(arg1) + 4*sum(length(arg1[Format.1])) + 1024"]
    [@@bounds.assume.ticks "0"]

    val sscanf_opt : string -> ('a, 'b, 'c) format -> 'c
    [@@bounds.assume.stack "2*size(arg1) + 64"] [@@bounds.assume.stack_naive "2*length(arg0) + 8*size(arg1) + 400"]
    [@@bounds.assume.calls "32*length(arg0) + 128*size(arg1) + 16*sum(length(arg1[Format.1])) + 1024"]
    [@@bounds.assume.time "64*length(arg0) + 128*size(arg1) + 64*sum(length(arg1[Format.1])) + 4096"]
    [@@bounds.assume.heap "4*length(arg0) + 128*size(arg1) + 4*sum(length(arg1[Format.1])) + 1024"]
    [@@bounds.assume.ticks "0"]

    val ksscanf : string -> ('e -> exn -> 'd) -> ('a, 'b, 'c) format -> 'c
    [@@bounds.assume.stack "2*size(arg2) + 64"] [@@bounds.assume.stack_naive "2*length(arg0) + 8*size(arg2) + 400"]
    [@@bounds.assume.calls "32*length(arg0) + 128*size(arg2) + 16*sum(length(arg2[Format.1])) + 1024"]
    [@@bounds.assume.time "64*length(arg0) + 128*size(arg2) + 64*sum(length(arg2[Format.1])) + 4096"]
    [@@bounds.assume.heap "4*length(arg0) + 128*size(arg2) + 4*sum(length(arg2[Format.1])) + 1024"]
    [@@bounds.assume.ticks "0"]

    val bscanf : in_channel -> ('a, 'b, 'c) format -> 'c [@@bounds.assume.stack "2*size(arg1) + 64"]
    val bscanf_opt : in_channel -> ('a, 'b, 'c) format -> 'c [@@bounds.assume.stack "2*size(arg1) + 64"]
    val kscanf : in_channel -> ('e -> exn -> 'd) -> ('a, 'b, 'c) format -> 'c
    [@@bounds.assume.stack "2*size(arg2) + 64"]
    val scanf : ('a, 'b, 'c) format -> 'c [@@bounds.assume.stack "2*size(arg0) + 64"] [@@bounds.assume.ticks "0"]
    val scanf_opt : ('a, 'b, 'c) format -> 'c [@@bounds.assume.stack "2*size(arg0) + 64"] [@@bounds.assume.ticks "0"]
  end
  [@@bounds.assume.provided "a format that %{...%} reads is short"]

  (* Printing goes over the strings in an exception, which no size measures. So its calls are not declared. *)
  module Printexc : sig
    val use_printers : exn -> string option
    [@@bounds.assume.stack "208"] [@@bounds.assume.ticks "0"] [@@bounds.assume.callbacks "0"]
    [@@bounds.assume.provided "each registered printer takes at most 200 frames, has no ticks and changes nothing"]

    val other_fields : Obj.t -> int -> string
    [@@bounds.assume.stack "96"] [@@bounds.assume.ticks "0"] [@@bounds.assume.callbacks "0"]
    [@@bounds.assume.provided "an exception has at most 32 arguments"]

    val register_printer : (exn -> string option) -> unit
    [@@bounds.assume.stack_naive "4"] [@@bounds.assume.calls "8"] [@@bounds.assume.time "8"] [@@bounds.assume.heap "8"]
    [@@bounds.assume.callbacks "0"]

    (* The runtime keeps 1024 entries. *)
    val get_raw_backtrace : unit -> raw_backtrace
    [@@bounds.assume.stack_naive "0"] [@@bounds.assume.calls "0"] [@@bounds.assume.time "2048"]
    [@@bounds.assume.heap "1032"] [@@bounds.assume.size "1024"]

    val print_raw_backtrace : out_channel -> raw_backtrace -> unit
    [@@bounds.assume.calls "4096*length(arg1) + 256"]
    [@@bounds.assume.provided "an entry of a backtrace stands for at most 8 inlined calls, on average"]

    val raw_backtrace_to_string : raw_backtrace -> string
    [@@bounds.assume.calls "4096*length(arg0) + 256"]
    [@@bounds.assume.provided "an entry of a backtrace stands for at most 8 inlined calls, on average"]
  end

  (* A collection runs the finalisers that are due, and nothing says how many those are. *)
  module Gc : sig
    val minor : unit -> unit
    val major_slice : int -> int
    val major : unit -> unit
    val full_major : unit -> unit
    val compact : unit -> unit
    val set : control -> unit
  end
  [@@bounds.assume.stack "208"] [@@bounds.assume.changes "cells"]
  [@@bounds.assume.provided "each finaliser takes at most 200 frames"]

  (* A draw that would bias the result is rejected, at most half of the time. The system gives 16 numbers as a seed. *)
  module Random : sig
    val int : int -> int
    val full_int : int -> int
    val int32 : int32 -> int32
    val int64 : int64 -> int64
    val nativeint : nativeint -> nativeint
    val float : float -> float
    val self_init : unit -> unit
    [@@bounds.assume.calls "8192"] [@@bounds.assume.time "65536"] [@@bounds.assume.heap "8192"]
    [@@bounds.assume.provided ""]

    module State : sig
      val int : t -> int -> int
      val full_int : t -> int -> int
      val int32 : t -> int32 -> int32
      val int64 : t -> int64 -> int64
      val nativeint : t -> nativeint -> nativeint
      val float : t -> float -> float
      val intaux : t -> int -> int
      val int63aux : t -> int -> int
      val int32aux : t -> int32 -> int32
      val int64aux : t -> int64 -> int64
      val make_self_init : unit -> t
      [@@bounds.assume.calls "8192"] [@@bounds.assume.time "65536"] [@@bounds.assume.heap "8192"]
      [@@bounds.assume.provided ""]
    end
  end
  [@@bounds.assume.stack_naive "96"] [@@bounds.assume.calls "2048"] [@@bounds.assume.time "2048"]
  [@@bounds.assume.heap "4096"] [@@bounds.assume.provided "no 64 draws in a row are rejected"]

  module Domain : sig
    (* No formula bounds the total work of the hooks. *)
    val spawn : (unit -> 'a) -> 'a t
    [@@bounds.assume.stack "256"] [@@bounds.assume.changes "cells"]
    [@@bounds.assume.provided "each hook of `Domain` and of its local storage takes at most 200 frames"]

    val join : 'a t -> 'a [@@bounds.assume.stack "4"] [@@bounds.assume.changes "cells"]

    (* It doubles a size, and starts again only if another thread has done so. *)
    module DLS : sig
      val maybe_grow : int -> 'a array [@@bounds.assume.stack_naive "256"] [@@bounds.assume.calls "8192"]
    end
  end

  (* An error's message holds the name. *)
  module Sys : sig
    val remove : string -> unit [@@bounds.assume.heap "1/8*length(arg0) + 64"]
    val chdir : string -> unit [@@bounds.assume.heap "1/8*length(arg0) + 64"]
    val rmdir : string -> unit [@@bounds.assume.heap "1/8*length(arg0) + 64"]
    val is_directory : string -> bool [@@bounds.assume.heap "1/8*length(arg0) + 64"]
    val mkdir : string -> int -> unit [@@bounds.assume.heap "1/8*length(arg0) + 64"]
    val getcwd : unit -> string
    [@@bounds.assume.stack_naive "0"] [@@bounds.assume.calls "0"] [@@bounds.assume.time "8192"]
    [@@bounds.assume.heap "576"] [@@bounds.assume.size "4096"]
  end

  (* These are chosen for the operating system, through a first-class module. *)
  module Filename : sig
    val concat : string -> string -> string
    [@@bounds.assume.stack_naive "8"] [@@bounds.assume.calls "16"]
    [@@bounds.assume.time "4*length(arg0) + 4*length(arg1) + 16"]
    [@@bounds.assume.heap "1/4*length(arg0) + 1/4*length(arg1) + 16"]
    [@@bounds.assume.size "length(arg0) + length(arg1) + 1"]

    val basename : string -> string
    [@@bounds.assume.stack_naive "length(arg0) + 16"] [@@bounds.assume.calls "4*length(arg0) + 16"]
    [@@bounds.assume.time "4*length(arg0) + 16"] [@@bounds.assume.heap "length(arg0) + 64"]
    [@@bounds.assume.size "length(arg0) + 1"]

    val dirname : string -> string
    [@@bounds.assume.stack_naive "length(arg0) + 16"] [@@bounds.assume.calls "6*length(arg0) + 16"]
    [@@bounds.assume.time "6*length(arg0) + 16"] [@@bounds.assume.heap "length(arg0) + 64"]
    [@@bounds.assume.size "length(arg0) + 1"]

    val is_relative : string -> bool
    [@@bounds.assume.stack_naive "8"] [@@bounds.assume.calls "4"] [@@bounds.assume.time "4"] [@@bounds.assume.heap "0"]

    val is_implicit : string -> bool
    [@@bounds.assume.stack_naive "8"] [@@bounds.assume.calls "48"] [@@bounds.assume.time "48"]
    [@@bounds.assume.heap "32"]

    val check_suffix : string -> string -> bool
    [@@bounds.assume.stack_naive "length(arg1) + 8"] [@@bounds.assume.calls "8*length(arg1) + 16"]
    [@@bounds.assume.time "8*length(arg1) + 16"] [@@bounds.assume.heap "length(arg1) + 32"]

    val chop_suffix_opt : suffix:string -> string -> string option
    [@@bounds.assume.stack_naive "8"] [@@bounds.assume.calls "8*length(arg0) + 32"]
    [@@bounds.assume.time "16*length(arg0) + 2*length(arg1) + 32"]
    [@@bounds.assume.heap "length(arg0) + length(arg1) + 32"]

    val extension : string -> string
    [@@bounds.assume.stack_naive "length(arg0) + 16"] [@@bounds.assume.calls "4*length(arg0) + 16"]
    [@@bounds.assume.time "6*length(arg0) + 16"] [@@bounds.assume.heap "length(arg0) + 32"]
    [@@bounds.assume.size "length(arg0)"]

    val remove_extension : string -> string
    [@@bounds.assume.stack_naive "length(arg0) + 16"] [@@bounds.assume.calls "4*length(arg0) + 16"]
    [@@bounds.assume.time "6*length(arg0) + 16"] [@@bounds.assume.heap "length(arg0) + 32"]
    [@@bounds.assume.size "length(arg0)"]

    val chop_extension : string -> string
    [@@bounds.assume.stack_naive "length(arg0) + 16"] [@@bounds.assume.calls "4*length(arg0) + 16"]
    [@@bounds.assume.time "6*length(arg0) + 16"] [@@bounds.assume.heap "length(arg0) + 32"]
    [@@bounds.assume.size "length(arg0)"]

    val quote : string -> string
    [@@bounds.assume.stack_naive "2*length(arg0) + 16"] [@@bounds.assume.calls "16*length(arg0) + 128"]
    [@@bounds.assume.time "64*length(arg0) + 256"] [@@bounds.assume.heap "4*length(arg0) + 64"]
    [@@bounds.assume.size "4*length(arg0) + 2"]

    (* They seed a generator once, and try at most 1001 names. *)
    val temp_file : ?temp_dir:string -> string -> string -> string
    [@@bounds.assume.stack "64"] [@@bounds.assume.stack_naive "2048"] [@@bounds.assume.calls "524288"]

    val open_temp_file :
      ?mode:open_flag list -> ?perms:int -> ?temp_dir:string -> string -> string -> string * out_channel
    [@@bounds.assume.stack "64"] [@@bounds.assume.stack_naive "2048"] [@@bounds.assume.calls "524288"]
  end
  [@@bounds.assume.essential "all"]
  [@@bounds.assume.stack "8"] [@@bounds.assume.ticks "0"]
end

(* Continuations pile up in these, so tracing them is long work for no result. *)
module CamlinternalFormat : sig
  val make_printf : 'k -> 'acc -> 'fmt -> 'a
  val make_iprintf : 'k -> 'state -> 'fmt -> 'a
  val failwith_message : ('a, 'b, 'c) format -> 'a
  [@@bounds.assume.stack "2*size(arg0) + 24"] [@@bounds.assume.calls "512*size(arg0) + 128"]
  [@@bounds.assume.returns "never"]
end
[@@bounds.assume.essential "all"]
[@@bounds.assume.stack "unknown"] [@@bounds.assume.stack_naive "unknown"] [@@bounds.assume.calls "unknown"]
[@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"] [@@bounds.assume.ticks "unknown"]
