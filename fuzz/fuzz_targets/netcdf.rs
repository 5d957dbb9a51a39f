#![no_main]

libfuzzer_sys::fuzz_target!(|content: &[u8]| hoscf_fuzz::read_signed(content, 0, b"CDF"));
