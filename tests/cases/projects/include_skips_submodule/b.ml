module M = struct let rec len = function [] -> 0 | _ :: r -> 1 + len r
 end
let x () = 1