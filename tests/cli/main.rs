//! Tests that drive the binary as a user does, one module a topic.

mod support;
