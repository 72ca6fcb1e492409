(** Reads [.cmt] and [.cmti] files. *)

(** Refuses a file that is damaged, or that another version of the compiler wrote. *)
val read : string -> Cmt_format.cmt_infos

(** What the loader needs to find the unit's source and its imports, as rust/frontend/driver.rs describes it. *)
val origin : Cmt_format.cmt_infos -> Json.t

(** What a .cmt file does not say of how its code is built. *)
type build = {
  base : string;  (** Where its load path starts from, or empty if that is as recorded. *)
  directories : string list;  (** Where else the interfaces that it uses may be. *)
  may_skip_assertions : bool;
}

val implementation : file:string -> build -> Cmt_format.cmt_infos -> Json.t
val interface : file:string -> Cmt_format.cmt_infos -> Parsetree.signature

(** The file that was compiled, if it is still beside [file], or where it was below one of the parents of [file]. *)
val source_file : file:string -> Cmt_format.cmt_infos -> string option
