//! Places in the files that users edit.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Lines count from 1 and columns from 0, in bytes, as in the compiler's messages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Range {
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Location {
    /// From the current directory, if it lies below that.
    pub file: String,
    pub range: Range,
}

impl Range {
    pub fn in_line(line: u32, columns: std::ops::Range<usize>) -> Self {
        Self { line, column: columns.start as u32, end_line: line, end_column: columns.end as u32 }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}", self.file, self.range.line)
    }
}
