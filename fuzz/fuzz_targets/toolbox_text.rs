#![no_main]

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let keyword: &[u8] = if content.starts_with(b"s") { b"sptensor" } else { b"tensor" };
    hoscf_fuzz::read_signed(content, 0, keyword);
});
