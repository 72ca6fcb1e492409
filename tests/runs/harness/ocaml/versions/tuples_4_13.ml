let components = Fun.id
let unlabelled = Fun.id
