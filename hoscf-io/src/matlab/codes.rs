//! The numbers and words of the formats.

/// Longer text is never read: only the `type` of an `sptensor` is needed.
pub(super) const LONGEST_WORD: usize = 16;

pub(super) const CELLS: &str = "a cell array";

/// Bytes of text and version before the first variable.
pub(super) const HEADER: u64 = 128;

/// The types of data element in MATLAB 5 to 7 that are named in the code.
pub(super) mod tag {
    pub const INT8: u32 = 1;
    pub const UINT8: u32 = 2;
    pub const INT32: u32 = 5;
    pub const UINT32: u32 = 6;
    pub const SINGLE: u32 = 7;
    pub const DOUBLE: u32 = 9;
    pub const MATRIX: u32 = 14;
    pub const COMPRESSED: u32 = 15;
}

/// The low byte of an array's flags is its class; the flags proper lie above.
pub(super) mod class {
    pub const CELL: u32 = 1;
    pub const STRUCT: u32 = 2;
    pub const OBJECT: u32 = 3;
    pub const CHAR: u32 = 4;
    pub const SPARSE: u32 = 5;
    pub const DOUBLE: u32 = 6;
    pub const SINGLE: u32 = 7;
    pub const UINT8: u32 = 9;
    pub const UINT32: u32 = 13;
    pub const UINT64: u32 = 15;
    pub const FUNCTION: u32 = 16;
    pub const OPAQUE: u32 = 17;
    pub const LOGICAL_FLAG: u32 = 0x200;
    pub const COMPLEX_FLAG: u32 = 0x800;
}
