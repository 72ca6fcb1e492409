[@@@bounds.stack "constant"]
include B