open Ghost

type t = { mutable position : int }

let create size =
  copy size;
  { position = 0 }

let grow buffer count =
  copy count;
  buffer.position <- buffer.position + at_most count

let length buffer = at_most buffer.position

let to_bytes buffer =
  copy buffer.position;
  Bytes.create (at_most buffer.position)

let contents buffer = Bytes.unsafe_to_string (to_bytes buffer)

let sub _buffer (_ : int) count =
  copy count;
  Bytes.unsafe_to_string (Bytes.create count)

let blit _buffer (_ : int) (_ : bytes) (_ : int) count = copy count

let nth _buffer (index : int) =
  step ();
  String.unsafe_get "" index

let clear buffer = buffer.position <- 0
let reset = clear

let truncate buffer (_ : int) =
  step ();
  buffer.position <- at_most buffer.position

let output_buffer (_ : out_channel) buffer = copy buffer.position
let add_string buffer text = grow buffer (String.length text)
let add_bytes buffer bytes = grow buffer (Bytes.length bytes)
let add_substring buffer (_ : string) (_ : int) count = grow buffer count
let add_subbytes buffer (_ : bytes) (_ : int) count = grow buffer count
let add_buffer buffer other = grow buffer other.position
let add_channel buffer (_ : in_channel) count = read count; grow buffer count
let add_char buffer (_ : char) = grow buffer 1
let add_seq buffer characters = Seq.iter (add_char buffer) characters

(* A code point, or a number of up to 64 bits. *)
let add_word buffer _ = grow buffer 8
let add_utf_8_uchar = add_word
let add_utf_16be_uchar = add_word
let add_utf_16le_uchar = add_word
let add_uint8 = add_word
let add_int8 = add_word
let add_uint16_ne = add_word
let add_uint16_be = add_word
let add_uint16_le = add_word
let add_int16_ne = add_word
let add_int16_be = add_word
let add_int16_le = add_word
let add_int32_ne = add_word
let add_int32_be = add_word
let add_int32_le = add_word
let add_int64_ne = add_word
let add_int64_be = add_word
let add_int64_le = add_word
