(* Costs that are declared because the method cannot derive them. A report lists each one that it rests on.
   Two forms are for this file alone: [provided] adds a condition to that listing, and "unknown" gives no bound. *)

module Stdlib : sig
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

  (* It adds up the lengths first, and checks each sum for overflow. *)
  module String : sig
    val concat : string -> string list -> string
    [@@bounds.assume.time "2*length(arg0)*length(arg1) + 2*sum(length(arg1[*])) + 3*length(arg1) + 1"]
    [@@bounds.assume.heap "1/8*length(arg0)*length(arg1) + 1/8*sum(length(arg1[*])) + 2"]
    [@@bounds.assume.size "length(arg0)*length(arg1) + sum(length(arg1[*]))"]
  end

  (* It doubles a size that starts at 1 or more and stays below 2^60. *)
  module Buffer : sig
    val resize : t -> int -> unit [@@bounds.assume.calls "64"] [@@bounds.assume.stack_naive "4"]
  end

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
  [@@bounds.assume.ticks "0"]
  [@@bounds.assume.provided "a format passed for %(...%) is short"]

  (* A formatter keeps its output, width and tag functions in mutable fields. *)
  module Format : sig
    val pp_output_string : formatter -> string -> unit [@@bounds.assume.stack "8"]
    val pp_output_newline : formatter -> unit [@@bounds.assume.stack "8"]
    val pp_output_spaces : formatter -> int -> unit [@@bounds.assume.stack "8"]
    val pp_output_indent : formatter -> int -> unit [@@bounds.assume.stack "8"]
    val pp_string_width : formatter -> string -> int [@@bounds.assume.stack "8"]
    val pp_substring_width : formatter -> pos:int -> len:int -> string -> int [@@bounds.assume.stack "8"]
    val format_pp_token : formatter -> int -> pp_token -> unit [@@bounds.assume.stack "32"]

    val pp_open_stag : formatter -> stag -> unit [@@bounds.assume.stack "40"]
    [@@bounds.assume.stack_naive "1024"] [@@bounds.assume.calls "1024"] [@@bounds.assume.heap "1024"]

    val pp_close_stag : formatter -> unit -> unit [@@bounds.assume.stack "40"]
    [@@bounds.assume.stack_naive "1024"] [@@bounds.assume.calls "1024"] [@@bounds.assume.heap "1024"]

    val pp_print_flush : formatter -> unit -> unit [@@bounds.assume.stack "48"]
    [@@bounds.assume.stack_naive "8192"] [@@bounds.assume.calls "8192"]
    [@@bounds.assume.time "8192"] [@@bounds.assume.heap "8192"]

    val pp_print_newline : formatter -> unit -> unit [@@bounds.assume.stack "48"]
    [@@bounds.assume.stack_naive "8192"] [@@bounds.assume.calls "8192"]
    [@@bounds.assume.time "8192"] [@@bounds.assume.heap "8192"]

    val kfprintf : ('k -> 'd) -> formatter -> ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg2) + 64"]
    [@@bounds.assume.stack_naive "2048*size(arg2) + 8192"] [@@bounds.assume.calls "2048*size(arg2) + 8192"]
    [@@bounds.assume.time "2048*size(arg2) + 8192"] [@@bounds.assume.heap "2048*size(arg2) + 8192"]

    val ikfprintf : ('k -> 'd) -> formatter -> ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg2) + 64"]
    [@@bounds.assume.stack_naive "2048*size(arg2) + 8192"] [@@bounds.assume.calls "2048*size(arg2) + 8192"]
    [@@bounds.assume.time "2048*size(arg2) + 8192"] [@@bounds.assume.heap "2048*size(arg2) + 8192"]

    val ifprintf : formatter -> ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg1) + 64"]
    [@@bounds.assume.stack_naive "2048*size(arg1) + 8192"] [@@bounds.assume.calls "2048*size(arg1) + 8192"]
    [@@bounds.assume.time "2048*size(arg1) + 8192"] [@@bounds.assume.heap "2048*size(arg1) + 8192"]

    val printf : ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg0) + 64"]
    [@@bounds.assume.stack_naive "2048*size(arg0) + 8192"] [@@bounds.assume.calls "2048*size(arg0) + 8192"]
    [@@bounds.assume.time "2048*size(arg0) + 8192"] [@@bounds.assume.heap "2048*size(arg0) + 8192"]

    val eprintf : ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg0) + 64"]
    [@@bounds.assume.stack_naive "2048*size(arg0) + 8192"] [@@bounds.assume.calls "2048*size(arg0) + 8192"]
    [@@bounds.assume.time "2048*size(arg0) + 8192"] [@@bounds.assume.heap "2048*size(arg0) + 8192"]

    val ksprintf : ('k -> 'd) -> ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg1) + 64"]
    [@@bounds.assume.stack_naive "2048*size(arg1) + 8192"] [@@bounds.assume.calls "2048*size(arg1) + 8192"]
    [@@bounds.assume.time "2048*size(arg1) + 8192"] [@@bounds.assume.heap "2048*size(arg1) + 8192"]

    val kasprintf : ('k -> 'd) -> ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*size(arg1) + 64"]
    [@@bounds.assume.stack_naive "2048*size(arg1) + 8192"] [@@bounds.assume.calls "2048*size(arg1) + 8192"]
    [@@bounds.assume.time "2048*size(arg1) + 8192"] [@@bounds.assume.heap "2048*size(arg1) + 8192"]

    (* The calls that print a token count where it is queued. *)
    val pp_enqueue : formatter -> pp_queue_elem -> unit [@@bounds.assume.calls "1024"] [@@bounds.assume.only "calls"]
    val advance_left : formatter -> unit [@@bounds.assume.calls "8"] [@@bounds.assume.only "calls"]

    (* Each pays for the token that it queues, which a later call may print. *)
    val pp_print_string : formatter -> string -> unit
    [@@bounds.assume.time "8*length(arg1) + 1024"] [@@bounds.assume.heap "length(arg1) + 1024"]
    [@@bounds.assume.only "time heap"]

    val pp_print_as : formatter -> int -> string -> unit
    [@@bounds.assume.time "8*length(arg2) + 1024"] [@@bounds.assume.heap "length(arg2) + 1024"]
    [@@bounds.assume.only "time heap"]

    val pp_print_break : formatter -> int -> int -> unit
    [@@bounds.assume.time "8*max(0, arg1) + 1024"] [@@bounds.assume.heap "max(0, arg1) + 1024"]
    [@@bounds.assume.calls "max(0, arg1) + 1024"] [@@bounds.assume.only "time heap calls"]

    val pp_open_box_gen : formatter -> int -> box_type -> unit
    [@@bounds.assume.time "1024"] [@@bounds.assume.heap "1024"] [@@bounds.assume.only "time heap"]

    val pp_force_newline : formatter -> unit -> unit
    [@@bounds.assume.time "1024"] [@@bounds.assume.heap "1024"] [@@bounds.assume.only "time heap"]
  end
  [@@bounds.assume.stack_naive "unknown"] [@@bounds.assume.calls "unknown"] [@@bounds.assume.time "unknown"]
  [@@bounds.assume.heap "unknown"] [@@bounds.assume.ticks "0"]
  [@@bounds.assume.provided "formatters keep the standard output and tag functions, and have at most 16 tab stops"]
  [@@bounds.assume.loops_provided
    "the margin and a format's breaks are at most 100 wide, and that a token is paid for by the call that queues it"]

  (* These are chosen for the operating system, through a first-class module. *)
  module Filename : sig
    val concat : string -> string -> string
    [@@bounds.assume.time "4*length(arg0) + 4*length(arg1) + 16"] [@@bounds.assume.size "length(arg0) + length(arg1) + 1"]

    val basename : string -> string [@@bounds.assume.time "4*length(arg0) + 16"] [@@bounds.assume.size "length(arg0) + 1"]
    val dirname : string -> string [@@bounds.assume.time "6*length(arg0) + 16"] [@@bounds.assume.size "length(arg0) + 1"]
    val is_relative : string -> bool [@@bounds.assume.time "4"]
    val is_implicit : string -> bool [@@bounds.assume.time "48"]
    val check_suffix : string -> string -> bool [@@bounds.assume.time "8*length(arg1) + 16"]
    val chop_suffix_opt : suffix:string -> string -> string option
    val extension : string -> string
    val remove_extension : string -> string
    val chop_extension : string -> string
    val quote : string -> string
  end
  [@@bounds.assume.stack "8"] [@@bounds.assume.ticks "0"]
end

(* Continuations pile up in these, so tracing them is long work for no result. *)
module CamlinternalFormat : sig
  val make_printf : 'k -> 'acc -> 'fmt -> 'a
  val make_iprintf : 'k -> 'state -> 'fmt -> 'a
end
[@@bounds.assume.stack "unknown"] [@@bounds.assume.stack_naive "unknown"] [@@bounds.assume.calls "unknown"]
[@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"] [@@bounds.assume.ticks "unknown"]
