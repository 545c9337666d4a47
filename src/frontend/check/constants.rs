//! The values of constants and named types, and `--const`.

use super::expand::Expander;
use super::load::{Program, ROOT};
use super::log::{Log, named};
use super::misplaced::Place;
use super::resolve::{ambiguous, wrong_kind};
use super::scope::{Body, Declared, DefId, Entity, Lookup, Names, Role, Scope};
use crate::base::source::Diagnostic;
use crate::base::text::closest;
use crate::frontend::syntax::tree::{Expr, Name};
use crate::model::{Type, Value, quote_name};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The values that the command line gives to constants, each with the scope that it is read in.
pub type Overrides<'a> = FxHashMap<DefId, (Scope, &'a Expr)>;

pub fn overrides<'a>(program: &'a Program, names: &Names<'a>, log: &mut Log) -> Overrides<'a> {
    let mut overrides = Overrides::default();
    for (name, value) in &program.flag_consts {
        // Rules and a model may each have a constant of this name.
        let declared = program.rules.and_then(|rules| names.tables[rules].own.get(name.text.as_str()));
        let in_rules = declared.and_then(|it| if let Entity::Const(id) = it.entity { Some(id) } else { None });
        let in_model = target(names, name).unwrap_or_else(|error| {
            in_rules.is_none().then(|| log.report(*error));
            None
        });
        for id in in_model.into_iter().chain(in_rules).dedup() {
            let scope = Scope { unit: ROOT, fallback: Some(names.definitions[id].unit) };
            if let Some((_, first)) = overrides.insert(id, (scope, value)) {
                let error = Diagnostic::error("bad-const-flag", format!("`--const` sets {} twice", named(&name.text)));
                log.report(error.at(name.span).label(first.span, "the first value"));
            }
        }
    }
    overrides
}

/// The constant that the file sees under this name, or else the only one so named in any file that it leads to.
fn target(names: &Names<'_>, name: &Name) -> Result<Option<DefId>, Box<Diagnostic>> {
    let constants = || names.definitions.iter_enumerated().filter(|(_, it)| matches!(it.body, Body::Const(_)));
    let found: Vec<Declared> = match names.lookup(Scope::of(ROOT), &name.text, Role::Constant) {
        Lookup::Found(declared) if declared.span.is_some() || declared.entity == Entity::Broken => vec![declared],
        Lookup::Ambiguous(all) => all,
        _ => (constants().filter(|(_, it)| it.name.text == name.text))
            .map(|(id, it)| Declared { entity: Entity::Const(id), span: Some(it.name.span) })
            .collect(),
    };
    Err(Box::new(match found[..] {
        [Declared { entity: Entity::Const(id), .. }] => return Ok(Some(id)),
        [Declared { entity: Entity::Broken, .. }] => return Ok(None),
        [other] => wrong_kind(name, other.entity.kind(), other.span, Role::Constant),
        [_, _, ..] => ambiguous(name, &found),
        [] => {
            let error =
                Diagnostic::error("unknown-name", format!("unknown constant {}", named(&name.text))).at(name.span);
            let known: Vec<_> = constants().take(10).map(|(_, it)| named(&it.name.text)).collect();
            match closest(&name.text, constants().map(|(_, it)| it.name.text.as_str())) {
                Some(close) => error.help(format!("did you mean {}?", named(close))).fix(name.span, quote_name(close)),
                None if known.is_empty() => error.help("the model has no constants"),
                None => error.help(format!("its constants include {}", known.join(", "))),
            }
        }
    }))
}

impl Expander<'_> {
    pub fn evaluate_constants(&mut self, overrides: &Overrides<'_>) {
        for &id in self.resolved.order.iter().filter(|id| !self.resolved.recursive.contains(id)) {
            match self.names.definitions[id].body {
                Body::Const(body) => self.constants[id] = self.evaluate_constant(id, body, overrides),
                Body::Type(ty) => self.named_types[id] = self.named_type(id, ty),
                Body::Def(_) => {}
            }
        }
    }

    fn evaluate_constant(&mut self, id: DefId, body: &Expr, overrides: &Overrides<'_>) -> Option<(Value, Type)> {
        let definition = &self.names.definitions[id];
        let place = Place::Constant("a constant");
        let written = self.root(body, Scope::of(definition.unit), place)?;
        let Some(&(scope, expr)) = overrides.get(&id) else { return Some((written.constant()?, written.ty)) };
        let given = self.root(expr, scope, place)?;
        if !given.fits(written.ty) {
            let mut error = self.mismatch(&given, expr, &self.describe(written.ty), written.ty);
            if (given.ty, written.ty) == (Type::Rat, Type::Int) {
                error.help = vec![
                    "to make the constant a `rat`, write its value in the file with a point, as in `2.0`".to_owned(),
                ];
            }
            return self.fail(error.label(body.span, "the constant has the type of this value"));
        }
        Some((given.constant()?, written.ty))
    }
}
