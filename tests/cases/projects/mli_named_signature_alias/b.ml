let rec len = function [] -> 0 | _ :: r -> 1 + len r
