open Ghost

let stdin = { unread = any () }

let input_byte channel : int =
  read 1;
  take_one channel;
  any ()

let input_char = input_byte
let input_binary_int = input_byte

let input channel (_ : bytes) (_ : int) (_ : int) =
  let count = take_some channel in
  read count;
  count

let really_input channel (_ : bytes) (_ : int) count =
  read count;
  ignore (take_some channel)

let really_input_string channel count =
  really_input channel Bytes.empty 0 count;
  Bytes.unsafe_to_string (Bytes.create count)

(* Even the last line has a byte, which need not be a newline. *)
let input_line channel =
  read 0;
  take_one channel;
  let count = 1 + take_some channel in
  read count;
  Bytes.unsafe_to_string (Bytes.create (at_most count))

(* It doubles a buffer, unless the file's length tells how much to allocate. *)
let input_all channel =
  let count = take_some channel in
  copy 65536;
  read (4 * count);
  Bytes.unsafe_to_string (Bytes.create count)
