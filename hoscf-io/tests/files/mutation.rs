//! A quick stand-in for the fuzz targets: damaged files give a tensor or a clean message.

use hoscf_io::{Factors, ReadOptions};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use tempfile::tempdir;

use crate::make::{PLUGINS, samples};
use crate::{entries, stored};

const ROUNDS: usize = 1500;

fn mutate(content: &mut Vec<u8>, random: &mut Pcg64) {
    let at = random.random_range(0..content.len());
    match random.random_range(0..8) {
        0 => content.truncate(at + 1),
        1 => content.insert(at, b"019,.;e-\n #\"\t"[random.random_range(0..13)]),
        2 => content[at..].iter_mut().take(4).for_each(|byte| *byte = 0xff),
        3 => content[at] = 0,
        4 => content[at] = random.random(),
        _ => content[at] ^= 1 << random.random_range(0..8),
    }
}

#[test]
fn no_parser_panics_on_a_damaged_file() {
    let (folder, mut random) = (tempdir().unwrap(), Pcg64::seed_from_u64(1));
    for (parser, sample) in samples() {
        let options = ReadOptions::new().memory_limit(1 << 16).matrix(parser == "grid");
        let options = options.edges(parser == "edges");
        let read = |content: &[u8]| match parser {
            "result" => Factors::read(stored(&folder, "start", content)).map(drop),
            "plugins" => {
                let name = PLUGINS
                    [content.iter().fold(0, |sum, &byte| sum ^ usize::from(byte)) % PLUGINS.len()];
                options.clone().variable(name).read_bytes(content).map(drop)
            }
            _ => options.read_bytes(content).map(|loaded| {
                let data = loaded.data();
                assert_eq!(entries(data).len(), data.shape().iter().product());
            }),
        };
        read(&sample).unwrap();
        let mut refused = 0;
        for round in 0..ROUNDS {
            let mut content = sample.clone();
            (0..=round % 3).for_each(|_| mutate(&mut content, &mut random));
            // A share of a binary file is read in parts, by other code.
            if matches!(parser, "npz" | "mat5" | "mat73") {
                let _ = options.clone().share(round, 2).load_bytes(&*content);
            }
            if let Err(error) = read(&content) {
                assert!(!error.to_string().contains(char::is_control), "{parser}: {error:?}");
                refused += 1;
            }
        }
        assert!(refused > ROUNDS / 10, "{parser} refused only {refused} damaged files");
    }
}
