//! Finds MKL under `MKLROOT`, or stops the build and says how to get it.

use std::env;
use std::path::{Path, PathBuf};

const LIBRARIES: [&str; 3] = ["mkl_intel_lp64", "mkl_sequential", "mkl_core"];

fn main() {
    println!("cargo::rerun-if-env-changed=MKLROOT");
    println!("cargo::rerun-if-env-changed=DOCS_RS");
    match library_directory() {
        // intel-mkl-src links these too, but if it once ran without MKL, Cargo keeps that empty
        // result for good. Naming them here spares the user a `cargo clean`.
        Ok(directory) => {
            println!("cargo::rustc-link-search=native={}", directory.display());
            for library in LIBRARIES {
                println!("cargo::rustc-link-lib=static:-bundle={library}");
            }
        }
        // Documentation links nothing.
        Err(_) if env::var_os("DOCS_RS").is_some() => {}
        Err(problem) => println!(
            "cargo::error=the mkl back end needs Intel MKL, but {problem}. In a hoscf checkout, \
             run `eval \"$(scripts/install-mkl.sh)\"`. Elsewhere, run `pip install --no-deps \
             --prefix DIR mkl-static mkl-include` and set MKLROOT to DIR."
        ),
    }
}

fn library_directory() -> Result<PathBuf, String> {
    let root = env::var_os("MKLROOT").filter(|root| !root.is_empty());
    let root = PathBuf::from(root.ok_or("MKLROOT is not set")?);
    if root.is_relative() {
        return Err(format!("MKLROOT ({}) is not an absolute path", root.display()));
    }
    ["lib", "lib/intel64"]
        .into_iter()
        .map(|directory| root.join(directory))
        .find(|directory| LIBRARIES.iter().all(|library| holds(directory, library)))
        .ok_or_else(|| format!("its static libraries are not in MKLROOT ({})", root.display()))
}

fn holds(directory: &Path, library: &str) -> bool {
    let names = [format!("lib{library}.a"), format!("{library}.lib")];
    names.iter().any(|name| directory.join(name).is_file())
}
