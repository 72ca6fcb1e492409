let names contacts = Store.Lists.map (fun c -> c.Store.Book.name) contacts
  [@@bounds.stack "constant"]

let distinct contacts = Store.Lists.dedup (names contacts)
let numbered contacts = List.mapi (fun i name -> (i + 1, name)) (names contacts)
