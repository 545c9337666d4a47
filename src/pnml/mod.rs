//! pnml
