exception Refused of string

let refuse file format = Printf.ksprintf (fun cause -> raise (Refused (file ^ " " ^ cause))) format
