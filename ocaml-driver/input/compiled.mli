(** Reads [.cmt] and [.cmti] files. *)

(** Refuses a file that is damaged, or that another version of the compiler wrote. *)
val read : string -> Cmt_format.cmt_infos

(** What the loader needs to find the unit's source and its imports, as rust/frontend/driver.rs describes it. *)
val origin : Cmt_format.cmt_infos -> Json.t

val implementation : file:string -> Cmt_format.cmt_infos -> Json.t
val interface : file:string -> Cmt_format.cmt_infos -> Parsetree.signature
