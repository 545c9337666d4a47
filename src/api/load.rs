//! From a file to a checked model.

use super::{Claim, Message};
use crate::base::source::Sources;
use crate::base::stack::on_large_stack;
use crate::driver::{self, Loaded, Request};
use crate::frontend::check::Origin;
use crate::model::{self, ClaimKind, quote_name};
use itertools::Itertools;
use std::path::Path;

/// Reads and checks models, with the claims and constants that the command line takes as flags.
///
/// Claims given here replace the file's, keep their order, and are named `claim1`, `claim2`, …. They can use the
/// file's defs and `std.declare`.
///
/// ```
/// let model = ddsac::Loader::new().property("precedence(`Submit claim`, Reject)").load_file("examples/expenses.pnml")?;
/// assert_eq!(model.claims().map(|claim| claim.name()).collect::<Vec<_>>(), ["claim1"]);
/// # Ok::<(), ddsac::LoadError>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Loader {
    claims: Vec<(ClaimKind, String)>,
    consts: Vec<String>,
    initial: Option<String>,
    finals: Vec<String>,
}

impl Loader {
    /// A loader that takes a file as it is.
    pub fn new() -> Self {
        Self::default()
    }

    /// Claims that some complete run satisfies the formula.
    pub fn witness(self, formula: &str) -> Self {
        self.claim(ClaimKind::Witness, formula)
    }

    /// Claims that every complete run satisfies the formula.
    pub fn property(self, formula: &str) -> Self {
        self.claim(ClaimKind::Property, formula)
    }

    /// Claims that every reachable configuration satisfies the condition.
    pub fn invariant(self, condition: &str) -> Self {
        self.claim(ClaimKind::Invariant, condition)
    }

    fn claim(mut self, kind: ClaimKind, formula: &str) -> Self {
        self.claims.push((kind, formula.to_owned()));
        self
    }

    /// Gives a constant the value of another expression, such as `2 * 60`.
    pub fn constant(mut self, name: &str, value: &str) -> Self {
        self.consts.push(format!("{}={value}", quote_name(name)));
        self
    }

    /// Starts runs with these tokens, such as `a + 2 * b`, in place of the file's.
    pub fn initial(mut self, tokens: &str) -> Self {
        self.initial = Some(tokens.to_owned());
        self
    }

    /// Adds an entry, such as `done` or `any in { paid, refused }`, to those that take the place of the file's `final`.
    pub fn final_entry(mut self, entry: &str) -> Self {
        self.finals.push(entry.to_owned());
        self
    }

    /// Loads a `.ddsa` or PNML file, and the files that it imports.
    pub fn load_file(&self, path: impl AsRef<Path>) -> Result<Model, LoadError> {
        on_large_stack(|| Model::new(super::disk::load(path.as_ref(), self.request())))
    }

    /// Loads the content of a file. Messages call it `name`, whose extension tells the format as a path's would.
    ///
    /// No file is read, so it can import only the standard library.
    pub fn load_bytes(&self, name: &str, content: impl AsRef<[u8]>) -> Result<Model, LoadError> {
        let origin = Origin { name: name.to_owned(), ..Origin::default() };
        let import = &mut |_: &Origin, _: &str| Err("a model that is loaded from memory reads no files".to_owned());
        on_large_stack(|| Model::new(driver::load(origin, content.as_ref(), self.request(), import)))
    }

    fn request(&self) -> Request<'_> {
        let (initial, finals) = (self.initial.as_deref(), &self.finals[..]);
        Request { claims: &self.claims, consts: &self.consts, initial, finals, ..Request::default() }
    }
}

/// A system and its claims, free of errors.
#[derive(derive_more::Debug)]
#[debug("Model {{ claims: {:?}, .. }}", Vec::from_iter(self.claims()))]
pub struct Model {
    pub(super) sources: Sources,
    pub(super) system: model::Model,
    claims: Vec<model::Claim>,
    warnings: Vec<Message>,
}

impl Model {
    fn new(Loaded { sources, diagnostics, system }: Loaded) -> Result<Self, LoadError> {
        let messages = Message::all(&sources, &diagnostics);
        match system {
            Some((system, claims)) => Ok(Self { sources, system, claims, warnings: messages }),
            None => Err(LoadError { messages }),
        }
    }

    /// The claims, in the order in which they were given.
    pub fn claims(&self) -> impl ExactSizeIterator<Item = Claim<'_>> {
        self.claims.iter().map(|claim| Claim { model: self, claim })
    }

    /// The claim of this name, which is written without backticks.
    pub fn claim(&self, name: &str) -> Option<Claim<'_>> {
        self.claims().find(|claim| claim.name() == name)
    }

    /// What reading and checking warned of.
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }
}

/// Dropping a formula walks it too.
impl Drop for Model {
    fn drop(&mut self) {
        let formulas = (std::mem::take(&mut self.claims), std::mem::take(&mut self.system.transitions));
        on_large_stack(|| drop(formulas));
    }
}

/// Why a model was refused. `Display` gives all its messages.
#[derive(Debug, Clone, PartialEq, Eq, derive_more::Display, derive_more::Error)]
#[display("{}", messages.iter().join("\n\n"))]
pub struct LoadError {
    messages: Vec<Message>,
}

impl LoadError {
    /// At least one error, and any warnings.
    pub fn messages(&self) -> &[Message] {
        &self.messages
    }
}
