//! The engine as a module of WebAssembly, for the playground's workers.

use ddsac::playground;
use wasm_bindgen::prelude::*;

// `src/engine/worker.ts` defines these.
#[wasm_bindgen(js_namespace = ddsacHost)]
extern "C" {
    fn emit(answer: &str);
    /// Reads the log of the call from an offset. It gives the number of bytes, or a negative one if the browser cannot.
    #[wasm_bindgen(js_name = readLog)]
    fn read_log(offset: u64, into: &mut [u8]) -> i32;
    /// A panic ends in a trap, which has no message of its own.
    fn panicked(message: &str);
}

#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| panicked(&panic.to_string())));
}

#[wasm_bindgen]
pub fn run(request: &str) {
    let unreadable = |_| std::io::Error::other("it has changed or moved since it was opened, so open it again");
    let read = |offset, into: &mut [u8]| usize::try_from(read_log(offset, into)).map_err(unreadable);
    playground::run(request, &read, &|answer| emit(&answer)).unwrap_or_else(|fault| panicked(&fault));
}

#[wasm_bindgen]
pub fn decode(name: &str, bytes: &[u8]) -> String {
    playground::decode(name, bytes)
}

#[wasm_bindgen]
#[derive(Default)]
pub struct LanguageServer(playground::LanguageServer);

#[wasm_bindgen]
impl LanguageServer {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn receive(&mut self, messages: Vec<String>) -> Vec<String> {
        self.0.receive(messages)
    }
}
