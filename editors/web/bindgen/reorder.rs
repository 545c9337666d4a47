//! Puts functions that are alike next to each other, which makes the compressed engine smaller.
//!
//! Generic code comes in many copies that differ little, and gzip finds a repetition only within 32 kB.

use std::convert::Infallible;
use std::error::Error;
use wasm_encoder::reencode::{self, Reencode};
use wasm_encoder::{CodeSection, FunctionSection, Module};
use wasmparser::{CodeSectionReader, FunctionSectionReader, Parser, Payload, TypeRef};

/// A stretch of code that more functions have than this says nothing of which of them are alike.
const MOST_SHARERS: usize = 60;

pub fn by_likeness(module: &[u8]) -> Result<Vec<u8>, Box<dyn Error>> {
    let (mut imported, mut bodies) = (0, Vec::new());
    for payload in Parser::new(0).parse_all(module) {
        match payload? {
            Payload::ImportSection(imports) => {
                for import in imports.into_imports() {
                    imported += usize::from(matches!(import?.ty, TypeRef::Func(_)));
                }
            }
            Payload::CodeSectionEntry(body) => bodies.push(body.as_bytes()),
            _ => {}
        }
    }
    let order = chain(&bodies);
    let mut indexes = Vec::from_iter(0..u32::try_from(imported + order.len())?);
    for (new, old) in order.iter().enumerate() {
        indexes[imported + old] = u32::try_from(imported + new)?;
    }
    let mut reordered = Module::new();
    Reordering { order, indexes }.parse_core_module(&mut reordered, Parser::new(0), module)?;
    Ok(reordered.finish())
}

/// The positions of the bodies. Each is followed by the one of the rest with which it shares most stretches of code.
fn chain(bodies: &[&[u8]]) -> Vec<usize> {
    let mut stretches =
        Vec::from_iter(bodies.iter().enumerate().flat_map(|(at, body)| sample(body).map(move |it| (it, at))));
    stretches.sort_unstable();
    stretches.dedup();
    let mut shared = vec![Vec::new(); bodies.len()];
    for sharers in stretches.chunk_by(|a, b| a.0 == b.0).filter(|it| (2..=MOST_SHARERS).contains(&it.len())) {
        sharers.iter().for_each(|&(_, at)| shared[at].push(sharers));
    }
    let (mut order, mut is_placed, mut scores) = (Vec::new(), vec![false; bodies.len()], vec![0; bodies.len()]);
    let (mut unplaced, mut likest) = (0..bodies.len(), None);
    while let Some(at) = likest.or_else(|| unplaced.find(|&at| !is_placed[at])) {
        is_placed[at] = true;
        order.push(at);
        let others = Vec::from_iter(shared[at].iter().copied().flatten().map(|it| it.1).filter(|&it| !is_placed[it]));
        others.iter().for_each(|&other| scores[other] += 1);
        likest = others.iter().copied().max_by_key(|&other| scores[other]);
        others.iter().for_each(|&other| scores[other] = 0);
    }
    order
}

/// A quarter of the stretches of eight bytes, chosen by their content, so that all bodies agree on which.
fn sample(body: &[u8]) -> impl Iterator<Item = u64> {
    let stretches = body.array_windows().map(|bytes| u64::from_le_bytes(*bytes));
    stretches.filter(|stretch| stretch.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 62 == 0)
}

struct Reordering {
    /// The old position of each body.
    order: Vec<usize>,
    /// The new index of each function, imported or not.
    indexes: Vec<u32>,
}

impl Reencode for Reordering {
    type Error = Infallible;

    fn function_index(&mut self, old: u32) -> Result<u32, reencode::Error> {
        Ok(self.indexes[old as usize])
    }

    fn parse_function_section(
        &mut self,
        new: &mut FunctionSection,
        old: FunctionSectionReader,
    ) -> Result<(), reencode::Error> {
        let types: Vec<u32> = old.into_iter().collect::<Result<_, _>>()?;
        self.order.iter().for_each(|&at| _ = new.function(types[at]));
        Ok(())
    }

    fn parse_code_section(&mut self, new: &mut CodeSection, old: CodeSectionReader) -> Result<(), reencode::Error> {
        let bodies: Vec<_> = old.into_iter().collect::<Result<_, _>>()?;
        self.order.clone().into_iter().try_for_each(|at| self.parse_function_body(new, bodies[at].clone()))
    }
}
