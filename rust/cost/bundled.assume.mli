(* The libraries that come with the compiler, besides the standard one. *)

module Unix : sig
  val time : unit -> float [@@bounds.assume.stack "0"]
end
