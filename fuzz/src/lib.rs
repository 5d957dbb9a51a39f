//! What the fuzz targets share.

use hoscf_io::{Array, Data, Narrow, ReadOptions, Stored};
use hoscf_traits::{DenseTensor, Scalar};

/// Small enough that a valid file cannot look like a leak or a hang.
const MEMORY_LIMIT: u64 = 1 << 20;

/// Reads `content` as a file. It must give a whole tensor, or a message that is safe to print.
pub fn read(content: &[u8]) {
    read_with(content, ReadOptions::new());
}

/// As [`read`], with options for tables.
pub fn read_with(content: &[u8], options: ReadOptions) {
    let every = |period| content.len().is_multiple_of(period);
    let options = options.memory_limit(MEMORY_LIMIT).complex(every(5));
    let options = if every(11) { options.share(0, 2) } else { options };
    match options.narrow(every(3)).missing(every(7)).load_bytes(content) {
        Ok(input) => {
            input.notes().iter().for_each(|note| assert_printable(note));
            input.values_from().into_iter().for_each(assert_printable);
            for (labels, &length) in input.labels().iter().zip(input.stored().shape()) {
                assert!(labels.list().is_none_or(|list| list.len() == length));
            }
            assert_consistent(input.stored());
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

fn assert_consistent(stored: &Stored) {
    let count = || stored.shape().iter().product();
    match stored {
        Stored::Dense(Data::F32(array)) => assert_whole(array),
        Stored::Dense(Data::F64(array)) => assert_whole(array),
        Stored::Dense(Data::C32(array)) => assert_whole(array),
        Stored::Dense(Data::C64(array)) => assert_whole(array),
        Stored::Narrow(Narrow::U8(array)) => assert_eq!(array.entries().len(), count()),
        Stored::Narrow(Narrow::I8(array)) => assert_eq!(array.entries().len(), count()),
        Stored::Narrow(Narrow::I16(array)) => assert_eq!(array.entries().len(), count()),
        Stored::Narrow(Narrow::U16(array) | Narrow::F16(array)) => {
            assert_eq!(array.entries().len(), count());
        }
        Stored::Sparse(array) | Stored::Edges(array) => {
            for (indices, &length) in array.indices().iter().zip(array.shape()) {
                assert!(indices.iter().all(|&index| (index as usize) < length));
            }
        }
        _ => panic!("a kind of storage without a check"),
    }
}

fn assert_whole<T: Scalar>(array: &Array<T>) {
    array.as_tensor().expect("the entries match the shape");
}
