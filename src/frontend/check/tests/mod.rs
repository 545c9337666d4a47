//! The front end from text to IR, with imports served from memory.

mod fixed_truth;
mod library;
mod limits;
mod meaning;
mod messages;

use super::{Checked, Input, Origin, Request, check};
use crate::base::source::Sources;
use crate::frontend::syntax::parse_module;
use crate::model::{Claim, ClaimKind, Model};
use crate::testing::render_diagnostics;

/// Ends most test models, so that they need not say it.
const BASE: &str = "
var x, y: int = 0
var r: rat = 0
var flag: bool = false
var name: string = \"\"
states a, b
initial a
final b
";

#[derive(Default)]
struct Case {
    text: String,
    files: Vec<(String, String)>,
    claims: Vec<(ClaimKind, String)>,
    consts: Vec<String>,
    allow_library: bool,
}

impl Case {
    fn bare(text: &str) -> Self {
        Self { text: text.to_owned(), ..Self::default() }
    }

    fn new(text: &str) -> Self {
        Self::bare(&format!("{text}\n{BASE}"))
    }

    fn file(mut self, name: &str, text: &str) -> Self {
        self.files.push((name.to_owned(), text.to_owned()));
        self
    }

    fn witness(mut self, formula: &str) -> Self {
        self.claims.push((ClaimKind::Witness, formula.to_owned()));
        self
    }

    fn constant(mut self, flag: &str) -> Self {
        self.consts.push(flag.to_owned());
        self
    }

    fn check(&self) -> (Sources, Checked) {
        let origin = |name: &str| Origin { key: name.into(), name: name.to_owned() };
        let mut sources = Sources::default();
        let (module, diagnostics) = parse_module(sources.add("model.ddsa", &self.text), &self.text);
        let (claims, consts, allow_library) = (&self.claims[..], &self.consts[..], self.allow_library);
        let request = Request { claims, consts, allow_library, ..Request::default() };
        let input = Input { module, diagnostics, origin: origin("model.ddsa"), request };
        let checked = check(&mut sources, input, &mut |_: &Origin, path: &str| {
            let found = self.files.iter().find(|(name, _)| name == path);
            found.map(|(name, text)| (origin(name), text.clone())).ok_or_else(|| "no such file".to_owned())
        });
        let has_errors = checked.diagnostics.iter().any(|diagnostic| diagnostic.is_error());
        assert!(
            allow_library || has_errors == checked.system.is_none(),
            "a system or an error, and not both:\n{}",
            self.text
        );
        (sources, checked)
    }

    fn system(&self) -> (Model, Vec<Claim>) {
        let (sources, checked) = self.check();
        checked.system.unwrap_or_else(|| panic!("{}", render_diagnostics(&sources, &checked.diagnostics)))
    }

    /// The codes of all messages, but for those that `BASE` causes.
    fn codes(&self) -> Vec<&'static str> {
        let codes = self.check().1.diagnostics.into_iter().map(|diagnostic| diagnostic.code);
        codes.filter(|code| !matches!(*code, "unused-name" | "unreachable-state")).collect()
    }
}
