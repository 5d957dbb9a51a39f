#![no_main]

use hoscf_io::ReadOptions;

// The arrays of the seed, which has HDF5's compressors and its dimension scales.
libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    for name in ["zstd", "lz4", "bzip2", "blosclz", "blosc_lz4"] {
        hoscf_fuzz::read_with(content, ReadOptions::new().variable(name));
    }
});
