//! Starts each target's corpus with the valid files that hoscf-io's tests make.

#[path = "../../hoscf-io/tests/files/make/mod.rs"]
#[allow(dead_code, reason = "only the samples are used here")]
mod make;

use std::fs;
use std::path::Path;

fn main() -> std::io::Result<()> {
    for (number, (target, content)) in make::samples().into_iter().enumerate() {
        let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
        fs::create_dir_all(&corpus)?;
        fs::write(corpus.join(format!("seed-{number}")), content)?;
    }
    Ok(())
}
