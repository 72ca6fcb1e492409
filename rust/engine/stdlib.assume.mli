(* Costs that are declared because the method cannot derive them. A report lists each one that it rests on. *)

module Stdlib : sig
  (* Merge sort halves the list, which has fewer than 2^60 cells: so a logarithm is at most 60. *)
  module List : sig
    val stable_sort : ('a -> 'a -> int) -> 'a list -> 'a list
    [@@bounds.assume.stack "64"] [@@bounds.assume.stack_naive "length(arg1) + 64"]
    [@@bounds.assume.calls "128*length(arg1) + 4"] [@@bounds.assume.heap "192*length(arg1) + 32"]
    [@@bounds.assume.ticks "0"] [@@bounds.assume.size "arg1"]

    val sort_uniq : ('a -> 'a -> int) -> 'a list -> 'a list
    [@@bounds.assume.stack "64"] [@@bounds.assume.stack_naive "length(arg1) + 64"]
    [@@bounds.assume.calls "128*length(arg1) + 4"] [@@bounds.assume.heap "192*length(arg1) + 32"]
    [@@bounds.assume.ticks "0"] [@@bounds.assume.size "arg1"]
  end

  (* A format is interpreted in continuation-passing style. [argN.Format.1] is its text. Quoting with %S loops over
     the argument, and %(...%) brings in another format. *)
  module Printf : sig
    val kfprintf : ('k -> 'd) -> out_channel -> ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*length(arg2.Format.1) + 24"] [@@bounds.assume.ticks "0"]
    [@@bounds.assume.stack_naive "8*length(arg2.Format.1) + 32"] [@@bounds.assume.calls "128*length(arg2.Format.1) + 128"]
    [@@bounds.assume.unless "count(Caml_string, arg2.Format.0) + count(Format_subst, arg2.Format.0)"]

    val kbprintf : ('k -> 'd) -> Buffer.t -> ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*length(arg2.Format.1) + 24"] [@@bounds.assume.ticks "0"]
    [@@bounds.assume.stack_naive "8*length(arg2.Format.1) + 32"] [@@bounds.assume.calls "128*length(arg2.Format.1) + 128"]
    [@@bounds.assume.unless "count(Caml_string, arg2.Format.0) + count(Format_subst, arg2.Format.0)"]

    val ksprintf : ('k -> 'd) -> ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*length(arg1.Format.1) + 24"] [@@bounds.assume.ticks "0"]
    [@@bounds.assume.stack_naive "8*length(arg1.Format.1) + 32"] [@@bounds.assume.calls "128*length(arg1.Format.1) + 128"]
    [@@bounds.assume.unless "count(Caml_string, arg1.Format.0) + count(Format_subst, arg1.Format.0)"]

    val ikfprintf : ('k -> 'd) -> 'o -> ('a, 'b, 'c) format -> 'a
    [@@bounds.assume.stack "2*length(arg2.Format.1) + 24"] [@@bounds.assume.ticks "0"]
    [@@bounds.assume.stack_naive "8*length(arg2.Format.1) + 32"] [@@bounds.assume.calls "128*length(arg2.Format.1) + 128"]
    [@@bounds.assume.unless "count(Caml_string, arg2.Format.0) + count(Format_subst, arg2.Format.0)"]
  end
end
