//! Joins the parts of the default model, since a crate that is published may hold 10 MiB at most.

use std::path::Path;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let parts = [underlink_english_1::PART, underlink_english_2::PART, underlink_english_3::PART];
    std::fs::write(Path::new(&std::env::var("OUT_DIR")?).join("english.model"), parts.concat())?;
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}
