open Typedtree

(* Dune and the standard library name the unit [B] of a library [A] as [A__B]. *)
let rec unit_parts name =
  let length = String.length name in
  let rec separator index =
    if index + 1 >= length then None else if name.[index] = '_' && name.[index + 1] = '_' then Some index
    else separator (index + 1)
  in
  match separator 1 with
  | None -> if name = "" then [] else [ name ]
  | Some index -> String.sub name 0 index :: unit_parts (String.sub name (index + 2) (length - index - 2))

let rec parts path =
  match Compat.path path with
  | Root id -> if Ident.persistent id then unit_parts (Ident.name id) else [ Ident.name id ]
  | Dot (parent, name) -> parts parent @ [ name ]
  | Applied (func, argument) -> [ Printf.sprintf "%s(%s)" (written func) (written argument) ]

and written path =
  match parts path with
  | "Stdlib" :: (_ :: _ as rest) | "Dune" :: "exe" :: (_ :: _ as rest) | rest -> String.concat "." rest

let complete arguments = List.for_all (fun (_, argument) -> Option.is_some argument) arguments

let rec application e =
  match e.exp_desc with
  | Texp_apply (({ exp_desc = Texp_apply (_, first); _ } as inner), rest)
    when complete (Compat.arguments first) && complete (Compat.arguments rest) && not (Ticks.marks inner) ->
      let callee, first = application inner in
      (callee, first @ Compat.arguments rest)
  | Texp_apply (callee, arguments) -> (callee, Compat.arguments arguments)
  | _ -> (e, [])

let primitive e =
  match application e with
  | ({ exp_desc = Texp_ident (_, _, { val_kind = Val_prim p; _ }); _ } as callee), (_ :: _ as arguments)
    when List.length arguments = p.prim_arity && complete arguments && not (Ticks.marks callee) ->
      Some (p.prim_name, List.filter_map snd arguments)
  | _ -> None

let variable location id ty =
  let description : Types.value_description =
    {
      val_type = ty;
      val_kind = Val_reg;
      val_loc = location;
      val_attributes = [];
      val_uid = Types.Uid.internal_not_actually_unique;
    }
  in
  {
    exp_desc = Texp_ident (Pident id, Location.mknoloc (Longident.Lident (Ident.name id)), description);
    exp_loc = location;
    exp_extra = [];
    exp_type = ty;
    exp_env = Env.empty;
    exp_attributes = [];
  }

let place e =
  match e.exp_desc with
  | Texp_ident (path, _, _) -> written path
  | Texp_field (_, _, label) -> label.lbl_name
  | _ -> "contents"

let given_fields fields =
  List.filter_map (function _, Overridden (_, e) -> Some e | _, Kept _ -> None) (Array.to_list fields)
