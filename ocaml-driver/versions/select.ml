type state = Keeping | Seeking | Done

let version text = Scanf.sscanf text "%d.%d" (fun major minor -> (major, minor))
let test oldest = if version Sys.ocaml_version >= version oldest then Keeping else Seeking

let directive state line =
  match String.split_on_char ' ' line with
  | [ "#if"; oldest ] -> Some (test oldest)
  | [ "#elif"; oldest ] -> Some (if state = Seeking then test oldest else Done)
  | [ "#else" ] -> Some (if state = Seeking then Keeping else Done)
  | [ "#endif" ] -> Some Keeping
  | _ -> None

(* A dropped line stays as a blank one, so that errors point to the right place. *)
let rec copy channel state =
  match input_line channel with
  | exception End_of_file -> ()
  | line ->
      let next = directive state line in
      print_endline (if next = None && state = Keeping then line else "");
      copy channel (Option.value next ~default:state)

let () =
  Printf.printf "# 1 %S\n" Sys.argv.(1);
  copy (open_in Sys.argv.(1)) Keeping
