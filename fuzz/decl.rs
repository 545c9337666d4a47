//! Any bytes as a Declare model: decoded, read, checked, and the messages rendered.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| ddsac_fuzz::check(&ddsac::Loader::new().load_bytes("input.decl", bytes)));
