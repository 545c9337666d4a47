//! Builds the model: its markings and transitions.

use super::branches;
use super::expand::Expander;
use super::load::ROOT;
use super::log::named;
use super::misplaced::Place;
use super::scope::{Entity, Role, Scope};
use super::variables::short;
use crate::base::ids::IndexVec;
use crate::base::source::{Diagnostic, Span};
use crate::frontend::syntax::tree::{self, Action, BrokenKind, Expr, ItemKind, MAX_TOKENS, Name, Tokens};
use crate::model::{Claim, FinalEntry, Finals, Marking, Model, StateId, Transition, TransitionId, quote_name};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::hash::Hash;

impl<'a> Expander<'a> {
    pub fn system(&mut self) -> Option<(Model, Vec<Claim>)> {
        let name = self.title();
        let vars = self.variables();
        let ends = if self.has_no_states() { None } else { self.initial().zip(self.finals()) };
        let actions: Vec<_> = (self.items())
            .filter_map(
                |(kind, _)| if let ItemKind::Action(action) = kind { Some(self.transitions(action)) } else { None },
            )
            .collect();
        let is_complete = actions.iter().all(Option::is_some);
        let transitions: IndexVec<TransitionId, Transition> = actions.into_iter().flatten().flatten().collect();
        let claims = self.claims(&transitions);
        let (initial, finals) = ends.filter(|_| is_complete)?;
        let (enums, states, actions) =
            (self.names.enums.clone(), self.names.states.clone(), self.names.actions.clone());
        let lacks_final = self.items().any(|(kind, _)| matches!(kind, ItemKind::FinalAny { is_assumed: true }));
        Some((Model { name, enums, vars: vars?, states, actions, transitions, initial, finals, lacks_final }, claims?))
    }

    pub fn items(&self) -> impl Iterator<Item = (&'a ItemKind, Span)> + use<'a> {
        self.program.root().items.iter().map(|item| (&item.kind, item.span))
    }

    fn title(&mut self) -> Option<String> {
        let mut titles =
            self.items().filter_map(|(kind, _)| if let ItemKind::System(name) = kind { Some(name) } else { None });
        let first = titles.next()?;
        for again in titles {
            let error =
                Diagnostic::error("duplicate-declaration", "a file describes one system, so it has one `system`");
            self.log.report(error.at(again.span).label(first.span, "the first is here"));
        }
        Some(first.text.clone())
    }

    fn may_be_broken(&self, kind: BrokenKind) -> bool {
        self.items()
            .any(|(item, _)| matches!(item, ItemKind::Broken(it) if it.kind == kind || it.kind == BrokenKind::Unknown))
    }

    /// Reports a file that is no system at all, which would otherwise lack one thing after another.
    fn has_no_states(&mut self) -> bool {
        use ItemKind::*;
        if self.items().any(|(kind, _)| matches!(kind, States(_) | Initial(_) | Final(_) | FinalAny { .. } | Action(_)))
        {
            return false;
        }
        // A failed import, like an unreadable declaration, is the mistake to mend first.
        let has_failed_import = self.program.units[ROOT].may_know_any_name;
        if !has_failed_import && !self.items().any(|(kind, _)| matches!(kind, Broken(_))) {
            let error = Diagnostic::error("no-system", "this file describes no system: it has no states");
            let start = Span::new(self.program.root().file, 0..0);
            let mut error =
                error.at(start).help("the least that a system needs is `states a`, `initial a` and `final a`");
            if self.items().any(|(kind, _)| matches!(kind, Claim(_))) {
                error = error.help("for claims on a net, add `import \"net.pnml\"`, or give this file to `--rules`");
            }
            self.log.report(error);
        }
        true
    }

    /// Reports that `keyword` is missing, unless a declaration that could not be read may be it.
    fn missing<T>(&mut self, code: &'static str, keyword: &str, kind: BrokenKind, help: &str) -> Option<T> {
        if self.may_be_broken(kind) || self.program.has_unread_net {
            return None;
        }
        let states = self.items().find(|(kind, _)| matches!(kind, ItemKind::States(_)));
        let place = states.map_or(Span::new(self.program.root().file, 0..0), |(_, span)| span);
        let state = if kind == BrokenKind::Initial { self.names.states.first() } else { self.names.states.last() };
        let example = format!("{keyword} {}", state.map_or("a".to_owned(), |state| quote_name(&state.name)));
        let error = Diagnostic::error(code, format!("the system has no `{keyword}`")).at(place);
        self.fail(error.help(format!("add a line such as `{example}` to say {help}")))
    }

    fn initial(&mut self) -> Option<Marking> {
        let mut all = self
            .items()
            .filter_map(|(kind, span)| if let ItemKind::Initial(it) = kind { Some((it, span)) } else { None });
        let Some((first, first_span)) = all.next() else {
            return self.missing("missing-initial", "initial", BrokenKind::Initial, "where runs start");
        };
        for (_, span) in all {
            let error = Diagnostic::error("duplicate-declaration", "a system has exactly one `initial`").at(span);
            self.log.report(
                error.label(first_span, "the first is here").help("`initial a + b` starts with a token on both states"),
            );
        }
        self.marking(first)
    }

    fn finals(&mut self) -> Option<Finals> {
        let is_any = self.items().any(|(kind, _)| matches!(kind, ItemKind::FinalAny { .. }));
        let written =
            self.items().flat_map(|(kind, _)| if let ItemKind::Final(entries) = kind { &entries[..] } else { &[] });
        let entries: Vec<_> = written.map(|entry| Some((self.final_entry(entry)?, entry.span()))).collect();
        if entries.is_empty() && !is_any {
            let help = "where a run is complete, or `final any` if every run is";
            return self.missing("missing-final", "final", BrokenKind::Final, help);
        }
        let entries =
            self.without_repeats(entries.into_iter().collect::<Option<_>>()?, |_| "this is already final".to_owned());
        Some(if is_any { Finals::Any } else { Finals::Entries(entries.into_iter().map(|(entry, _)| entry).collect()) })
    }

    fn final_entry(&mut self, entry: &tree::FinalEntry) -> Option<FinalEntry> {
        match entry {
            tree::FinalEntry::Tokens(tokens) => self.marking(tokens).map(FinalEntry::Exactly),
            tree::FinalEntry::AnyIn(names, _) => self.listed_states(names).map(FinalEntry::AnyIn),
        }
    }

    fn without_repeats<T: Clone + Eq + Hash>(
        &mut self,
        mut all: Vec<(T, Span)>,
        message: impl Fn(&T) -> String,
    ) -> Vec<(T, Span)> {
        let mut seen = FxHashMap::default();
        all.retain(|(entry, span)| {
            let Some(&first) = seen.get(entry) else { return seen.insert(entry.clone(), *span).is_none() };
            if !self.program.in_net(*span) {
                let warning = Diagnostic::warning("repeated-entry", message(entry));
                self.log.report(warning.label(*span, "this adds nothing").label(first, "first listed here"));
            }
            false
        });
        all
    }

    fn marking(&mut self, tokens: &Tokens) -> Option<Marking> {
        let parts = tokens.parts.iter().map(|part| {
            let count = part.count.as_ref().map_or(Some(1), |count| self.token_count(count));
            let Entity::State(state) = self.root_entity(&part.state, Role::State)? else { return None };
            Some((state, count?))
        });
        let marking: Marking = parts.collect::<Vec<_>>().into_iter().collect::<Option<_>>()?;
        if marking.iter().any(|(_, count)| count > MAX_TOKENS) {
            return self.fail(too_many_tokens(tokens.span));
        }
        Some(marking)
    }

    fn token_count(&mut self, count: &Expr) -> Option<u64> {
        let number = self.fixed_number(count, "a number of tokens")?;
        if !number.is_int() || number < 0.into() {
            let message = format!("a number of tokens must be whole and not negative, but this is {}", short(&number));
            return self.fail(Diagnostic::error("bad-token-count", message).at(count.span));
        }
        let small = u64::try_from(number.numerator()).ok().filter(|&small| small <= MAX_TOKENS);
        small.or_else(|| self.fail(too_many_tokens(count.span)))
    }

    fn transitions(&mut self, action: &Action) -> Option<Vec<Transition>> {
        let edges: Vec<_> = (action.edges.iter())
            .map(|edge| Some((self.marking(&edge.from).zip(self.marking(&edge.to))?, edge.span)))
            .collect();
        let guard = match &action.guard {
            Some(guard) => Some(self.root_condition(guard, Scope::of(ROOT), Place::Guard)?),
            None => None,
        };
        let variable = |entity| if let Entity::Var(var) = entity { Some(var) } else { None };
        let (mut writes, clears) =
            self.listed(&action.writes, Role::Variable, variable).zip(self.listed_states(&action.clears))?;
        if let Some(guard) = &guard {
            let primed = branches::primed(guard);
            if !self.program.in_net(action.name.span) {
                self.check_branches(action, guard, &primed, &writes);
            }
            writes = writes.into_iter().merge(primed).dedup().collect();
        }
        let edges = self.without_repeats(edges.into_iter().collect::<Option<_>>()?, |_| {
            "the action already has this edge".to_owned()
        });
        let Entity::Action(id) = self.root_entity(&action.name, Role::Action)? else { return None };
        let transition = |((from, to), span)| Transition {
            action: id,
            from,
            to,
            clears: clears.clone(),
            guard: guard.clone(),
            writes: writes.clone(),
            span,
        };
        Some(edges.into_iter().map(transition).collect())
    }

    fn listed_states(&mut self, names: &[Name]) -> Option<Vec<StateId>> {
        self.listed(names, Role::State, |entity| if let Entity::State(state) = entity { Some(state) } else { None })
    }

    /// The ids of a list of names, sorted.
    fn listed<T: Ord>(&mut self, names: &[Name], role: Role, id: impl Fn(Entity) -> Option<T>) -> Option<Vec<T>> {
        let listed = names.iter().map(|name| Some(((self.root_entity(name, role)?, &name.text), name.span)));
        let listed = listed.collect::<Option<_>>()?;
        let listed = self.without_repeats(listed, |(_, name)| format!("{} is already listed", named(name)));
        listed.into_iter().map(|((entity, _), _)| id(entity)).sorted().collect()
    }
}

fn too_many_tokens(span: Span) -> Diagnostic {
    Diagnostic::error("bad-token-count", format!("this puts more than {MAX_TOKENS} tokens on a state"))
        .at(span)
        .help("count large amounts in an `int` variable")
}
