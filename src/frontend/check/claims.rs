//! Builds the claims: the file's, or those of the command line in their place.

use super::expand::Expander;
use super::load::ROOT;
use super::mislead::{self, Writers};
use super::misplaced::Place;
use super::scope::{Entity, Role, Scope, duplicate};
use crate::base::ids::IndexVec;
use crate::frontend::syntax::tree::{self, Expr, ExprKind, ItemKind, Name};
use crate::model::{Claim, ClaimKind, Transition, TransitionId, Wording};
use rustc_hash::FxHashMap;

impl Expander<'_> {
    pub fn claims(&mut self, transitions: &IndexVec<TransitionId, Transition>) -> Option<Vec<Claim>> {
        let writers = Writers::new(transitions);
        let are_replaced = !self.program.flag_claims.is_empty();
        // A claim that is replaced must still be right, but has no verdict that could mislead.
        self.log.mutes_warnings = are_replaced;
        let mut claims = Vec::new();
        let mut seen = FxHashMap::default();
        for item in &self.program.root().items {
            let ItemKind::Claim(tree::Claim { kind, name, formula }) = &item.kind else { continue };
            let first = *seen.entry(&name.text).or_insert(name.span);
            // A claim whose name is missing has been given an empty one.
            if first != name.span && !name.text.is_empty() {
                self.log.report(duplicate(name, first, "the first claim of this name"));
            }
            let claim = self.claim(*kind, name, formula, Scope::of(ROOT), &writers);
            claims.push(claim.map(|claim| Claim { doc: item.doc.clone().unwrap_or_default(), ..claim }));
        }
        self.log.mutes_warnings = false;
        if are_replaced {
            claims.clear();
        }
        for flag in &self.program.flag_claims {
            let scope = Scope { unit: ROOT, fallback: self.program.flag_library };
            let name = Name::new(&flag.name, flag.formula.span);
            claims.push(self.claim(flag.kind, &name, &flag.formula, scope, &writers));
        }
        claims.into_iter().collect()
    }

    fn claim(&mut self, kind: ClaimKind, name: &Name, expr: &Expr, scope: Scope, writers: &Writers) -> Option<Claim> {
        let place = if kind == ClaimKind::Invariant { Place::Invariant } else { Place::Claim };
        let formula = self.root_condition(expr, scope, place)?;
        mislead::always_before_arrow(expr, self.log);
        self.warn_of_values_before_actions(&formula, writers);
        let wording = self.wording(expr, scope);
        Some(Claim { name: name.text.clone(), span: name.span, wording, ..Claim::unnamed(kind, formula) })
    }

    fn wording(&self, claim: &Expr, scope: Scope) -> Option<Wording> {
        // The enums of an imported file become part of the model, where their values may hide any name.
        if self.program.units.iter().skip(1).any(|unit| !unit.is_library) {
            return None;
        }
        let (mut libraries, mut pending) = (Vec::new(), vec![claim]);
        while let Some(expr) = pending.pop() {
            pending.extend(expr.children());
            let entity = match &expr.kind {
                ExprKind::Name(name) => self.names.entity(scope, name, Role::Value)?,
                ExprKind::Call(name, _) => self.names.entity(scope, name, Role::Callee)?,
                _ => continue,
            };
            if let Entity::Const(id) | Entity::Def(id) = entity {
                let unit = &self.program.units[self.names.definitions[id].unit];
                libraries.push(unit.is_library.then(|| unit.name.clone())?);
            }
        }
        Some(Wording { span: claim.span, libraries })
    }
}
