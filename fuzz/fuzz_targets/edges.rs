#![no_main]

use hoscf_io::{ReadOptions, Storage};

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let options = ReadOptions::new().edges(true);
    let options = match content.len() % 8 {
        0 => options.sum(true),
        1 => options.value("3"),
        2 => options.modes(["2", "from"]).tally(true),
        3 => options.header(content.len().is_multiple_of(3)),
        4 => options.storage(Storage::Dense),
        _ => options,
    };
    hoscf_fuzz::read_with(content, options);
});
