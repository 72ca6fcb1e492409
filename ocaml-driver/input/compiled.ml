open Refusal

let magic_length = String.length Config.cmt_magic_number

(* The last three characters of a magic number count the format's versions. *)
let family magic = String.sub magic 0 (magic_length - 3)

let release magic =
  match String.sub magic (magic_length - 3) 3 with
  | "030" -> "OCaml 4.13"
  | "031" -> "OCaml 4.14"
  | "032" -> "OCaml 5.0"
  | "033" -> "OCaml 5.1"
  | "034" -> "OCaml 5.2"
  | "035" -> "OCaml 5.3"
  | "036" -> "OCaml 5.4"
  | format -> if format < "030" then "an OCaml older than 4.13" else "an OCaml newer than 5.4"

let check_magic file =
  let channel = open_in_bin file in
  let length = in_channel_length channel in
  let magic = really_input_string channel (min length magic_length) in
  close_in channel;
  let expected = [ Config.cmt_magic_number; Config.cmi_magic_number ] in
  if length = 0 then refuse file "is empty; build it again"
  else if length < magic_length then refuse file "is truncated; build it again"
  else if not (List.mem (family magic) (List.map family expected)) then refuse file "is not a .cmt file"
  else if not (List.mem magic expected) then
    refuse file
      "was written by another compiler version, %s, and this ocaml-bounds reads only the files of OCaml %s.\n\
       Reinstall it with the compiler that builds your project on the PATH: `opam reinstall ocaml-bounds`, or `make \
       install` in its source."
      (release magic) Sys.ocaml_version

let read file =
  check_magic file;
  match Cmt_format.read file with
  | _, Some cmt -> cmt
  | _, None | (exception (End_of_file | Failure _ | Cmi_format.Error _ | Cmt_format.Error _)) ->
      refuse file "is truncated or damaged; build it again"

let origin (cmt : Cmt_format.cmt_infos) =
  let import (name, digest) =
    Option.map (fun digest -> Json.List [ String name; String (Digest.to_hex digest) ]) digest
  in
  let own = (cmt.cmt_modname, cmt.cmt_interface_digest) in
  Json.List
    [
      String cmt.cmt_builddir;
      Json.list Json.string (Compat.load_path cmt);
      List (List.filter_map import (own :: cmt.cmt_imports));
      Json.option Json.string cmt.cmt_sourcefile;
      Json.option (fun digest -> String (Digest.to_hex digest)) cmt.cmt_source_digest;
    ]

let contents file =
  let channel = open_in_bin file in
  Fun.protect ~finally:(fun () -> close_in channel) (fun () -> really_input_string channel (in_channel_length channel))

let source_file ~file (cmt : Cmt_format.cmt_infos) =
  let source = Option.value cmt.cmt_sourcefile ~default:file in
  let rec parents path =
    if Filename.dirname path = path then [] else Filename.dirname path :: parents (Filename.dirname path)
  in
  let beside = Filename.concat (Filename.dirname file) (Filename.basename source) in
  let is_current candidate = try Some (Digest.file candidate) = cmt.cmt_source_digest with Sys_error _ -> false in
  List.find_opt is_current
    (beside :: List.map (fun parent -> Filename.concat parent source) (cmt.cmt_builddir :: parents file))

type build = { base : string; directories : string list; may_skip_assertions : bool }

(* Most units use the same few interfaces. *)
let interfaces : (string, Cmi_format.cmi_infos) Hashtbl.t = Hashtbl.create 64

let find_interface directories name =
  let files directory = List.map (fun stem -> Filename.concat directory (stem ^ ".cmi")) [ String.uncapitalize_ascii name; name ] in
  let read file =
    if not (Hashtbl.mem interfaces file) then Hashtbl.add interfaces file (Cmi_format.read_cmi file);
    (file, Hashtbl.find interfaces file)
  in
  Option.map read (List.find_map (fun directory -> List.find_opt Sys.file_exists (files directory)) directories)

let implementation ~file build (cmt : Cmt_format.cmt_infos) =
  let name = cmt.cmt_modname and source = Option.value cmt.cmt_sourcefile ~default:file in
  match cmt.cmt_annots with
  | Implementation structure ->
      let base = if build.base = "" then cmt.cmt_builddir else build.base in
      let absolute directory = if Filename.is_relative directory then Filename.concat base directory else directory in
      let directories = (Filename.dirname file :: List.map absolute (Compat.load_path cmt)) @ build.directories in
      let may_skip_assertions = build.may_skip_assertions || Array.mem "-noassert" cmt.cmt_args in
      let settings = { Tables.restore = Envaux.env_of_only_summary; may_skip_assertions } in
      Compat.with_interfaces (find_interface directories) @@ fun () ->
      Fun.protect ~finally:Envaux.reset_cache @@ fun () ->
      Modules.implementation ~settings ~name ~source ~text:(lazy (Option.map contents (source_file ~file cmt))) structure
  | Packed (_, members) -> Modules.pack ~name ~source (List.map Source.unit_name members)
  | Partial_implementation _ -> refuse file "is left from a compilation that failed; fix %s and build it again" source
  | Interface { sig_type; _ } -> (
      match Modules.types_only ~name ~source sig_type with
      | Some types -> types
      | None -> refuse file "holds an interface, which has no code to analyse")
  | Partial_interface _ -> refuse file "does not hold a complete interface; build it again"

let interface ~file (cmt : Cmt_format.cmt_infos) =
  match cmt.cmt_annots with
  | Interface signature -> Untypeast.untype_signature signature
  | _ -> refuse file "does not hold a complete interface; build it again"
