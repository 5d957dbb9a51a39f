#![no_main]

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let big_endian = content.get(126) == Some(&b'M');
    hoscf_fuzz::read_signed(content, 124, if big_endian { b"\x01\0MI" } else { b"\0\x01IM" });
});
