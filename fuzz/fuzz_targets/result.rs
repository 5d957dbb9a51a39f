#![no_main]

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    std::fs::write(&file, content).expect("room for the input");
    match hoscf_io::Factors::read(&file) {
        Ok(factors) => {
            let last = factors.weights().len() - 1;
            let term = factors.term::<hoscf_traits::Complex64>(last, factors.shape());
            let lengths: Vec<_> = term.expect("the last term").iter().map(Vec::len).collect();
            assert_eq!(lengths, factors.shape());
        }
        Err(error) => hoscf_fuzz::assert_printable(&error.to_string()),
    }
});
