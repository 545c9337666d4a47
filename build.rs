//! Generates the parser from `grammar/`, and looks for Z3.

use std::env;
use std::error::Error;
use std::path::Path;
use std::process::Command;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rustc-check-cfg=cfg(has_z3)");
    if uses_z3()? {
        println!("cargo::rustc-cfg=has_z3");
    }
    println!("cargo::rerun-if-changed=grammar");
    lalrpop::Configuration::new().set_in_dir("grammar").emit_rerun_directives(true).process()
}

/// The `z3` crate builds without the library, and nothing links it unless our code names that crate.
fn uses_z3() -> Result<bool, Box<dyn Error>> {
    let setting = |name| {
        println!("cargo::rerun-if-env-changed={name}");
        env::var(name).ok().filter(|value| !value.is_empty())
    };
    let (choice, folder) = (setting("DDSAC_Z3"), setting("Z3_LIBRARY_PATH_OVERRIDE"));
    let found =
        || folder.is_some() || pkg_config::Config::new().cargo_metadata(false).probe("z3").is_ok() || linker_finds_z3();
    match choice.as_deref() {
        None => Ok(found()),
        Some("off") => Ok(false),
        Some("on") if found() => Ok(true),
        Some("on") => Err("DDSAC_Z3 is `on`, but the Z3 library was not found; see docs/certificates.md".into()),
        Some(other) => Err(format!("DDSAC_Z3 is `{other}`, and must be `on`, `off` or not set").into()),
    }
}

/// For a machine without `pkg-config`. The C compiler prints a whole path if it finds the file.
fn linker_finds_z3() -> bool {
    let output = Command::new("cc").arg("-print-file-name=libz3.so").output();
    env::var("HOST") == env::var("TARGET")
        && output.is_ok_and(|output| Path::new(String::from_utf8_lossy(&output.stdout).trim()).is_absolute())
}
