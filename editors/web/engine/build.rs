//! Gives the engine its stack, which cannot grow in WebAssembly. The browser's own limit on calls is reached first.

const STACK_BYTES: usize = 16 << 20;

fn main() {
    if std::env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family == "wasm") {
        // At the start of memory, an overflow traps instead of overwriting data.
        println!("cargo::rustc-link-arg=--stack-first");
        println!("cargo::rustc-link-arg=-zstack-size={STACK_BYTES}");
    }
}
