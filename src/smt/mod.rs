//! Everything that speaks SMT-LIB or calls Z3. It encodes the IR, and shares no arithmetic with the native engine.

mod certificate;
mod encode;
mod expr;

pub use certificate::Certificate;
