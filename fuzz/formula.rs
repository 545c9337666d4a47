//! Any text as a claim on a small model, as `--property` gives it.
#![no_main]

const MODEL: &str = r#"
import std.math
const limit = 10
enum Size { small, large }
def after(p: formula, q: formula) = G (p -> F q)
var x: int in 0..limit = 0
var y: rat = any
var flag: bool = false
var size: Size = small
var text: string = ""
states a, b
initial a
final b
action go: a -> b writes y, flag, size, text when x' > x
action `go back`: b -> a
"#;

libfuzzer_sys::fuzz_target!(|formula: &str| {
    ddsac_fuzz::check(&ddsac::Loader::new().property(formula).load_bytes("model.ddsa", MODEL));
});
