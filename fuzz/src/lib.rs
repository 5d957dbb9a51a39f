//! What the fuzz targets share.

use hoscf_io::{Array, Data, ReadOptions};
use hoscf_traits::{DenseTensor, Scalar};

/// Small enough that a valid file cannot look like a leak or a hang.
const MEMORY_LIMIT: u64 = 1 << 20;

/// Reads `content` as a file. It must give a whole tensor, or a message that is safe to print.
pub fn read(content: &[u8]) {
    let complex = content.len().is_multiple_of(5);
    match ReadOptions::new().memory_limit(MEMORY_LIMIT).complex(complex).read_bytes(content) {
        Ok(loaded) => {
            loaded.notes().iter().for_each(|note| assert_printable(note));
            match loaded.data() {
                Data::F32(array) => assert_whole(array),
                Data::F64(array) => assert_whole(array),
                Data::C32(array) => assert_whole(array),
                Data::C64(array) => assert_whole(array),
            }
        }
        Err(error) => assert_printable(&error.to_string()),
    }
}

/// As [`read`], with a format's signature written at `offset` to keep the input in that parser.
pub fn read_signed(content: &[u8], offset: usize, signature: &[u8]) {
    let mut content = content.to_vec();
    content.resize(content.len().max(offset + signature.len()), b' ');
    content[offset..][..signature.len()].copy_from_slice(signature);
    read(&content);
}

/// Panics if `message` could move a terminal's cursor.
pub fn assert_printable(message: &str) {
    assert!(!message.is_empty() && !message.contains(char::is_control), "{message:?}");
}

fn assert_whole<T: Scalar>(array: &Array<T>) {
    array.as_tensor().expect("the entries match the shape");
}
