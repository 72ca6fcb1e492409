type 'a t = { length : Rnat.t; cells : 'a array }

let make length value = { length; cells = Array.make (Rnat.to_int length) value } [@@bounds.primitive]
let create length value = make length value [@@bounds.primitive]
let get array index = array.cells.(Rnat.to_int index) [@@bounds.primitive]
let set array index value = array.cells.(Rnat.to_int index) <- value [@@bounds.primitive]
let length array = array.length [@@bounds.primitive]
