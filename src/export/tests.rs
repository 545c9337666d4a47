//! Random guards and claims mean the same once they are printed, parsed and checked.

use crate::base::num::{Rat, ratio};
use crate::base::source::{Sources, Span};
use crate::model::*;
use crate::testing::{for_seeds, system};
use fastrand::Rng;

const SYSTEM: &str = r#"enum Size { small, `F` }
    var i, `an int`: int = 0 var r: rat = 0 var b, `in`: bool = false var s: string = "" var e: Size = small
    states p, `q \` r` initial p final any
    action a: p -> p
    action `G`: p -> p"#;
const STRINGS: [&str; 3] = ["", "a \"b\" \\", "// c"];

struct Generator<'a> {
    rng: &'a mut Rng,
    span: Span,
    /// Whether it makes a guard, not a claim.
    is_guard: bool,
}

impl Generator<'_> {
    fn below(&mut self, bound: usize) -> usize {
        self.rng.usize(..bound)
    }

    fn number(&mut self, is_whole: bool) -> Rat {
        let denominator = if is_whole { 1 } else { [1, 1, 2, 3, 10][self.below(5)] };
        ratio((self.below(7) as i32 - 3).into(), denominator.into())
    }

    fn var(&mut self, first: usize, count: usize) -> VarRef {
        VarRef { var: VarId::new(first + self.below(count)), primed: self.is_guard && self.below(3) == 0 }
    }

    fn value(&mut self, ty: Type) -> Value {
        match ty {
            Type::Int | Type::Rat => Value::Number(self.number(ty == Type::Int)),
            Type::Bool => Value::Bool(self.below(2) == 0),
            Type::String => Value::String(STRINGS[self.below(3)].into()),
            Type::Enum(id) => Value::Enum(id, self.below(2)),
        }
    }

    fn term(&mut self, depth: usize, is_whole: bool) -> Term {
        let next = depth.saturating_sub(1);
        let kind = match self.below(if depth == 0 { 3 } else { 11 }) {
            0 => TermKind::Const(self.number(is_whole)),
            1 | 2 => TermKind::Var(self.var(0, if is_whole { 2 } else { 3 })),
            3 | 4 => TermKind::Sum((0..self.below(4)).map(|_| self.term(next, is_whole)).collect()),
            5 | 6 => TermKind::Scale(self.number(is_whole), self.term(next, is_whole)),
            7 => TermKind::Remainder(self.term(next, true), (2 + self.below(2)).into()),
            8 => TermKind::Floor(self.term(next, false)),
            9 => TermKind::Ceil(self.term(next, false)),
            _ => TermKind::If(self.formula(next), self.term(next, is_whole), self.term(next, is_whole)),
        };
        Term::new(kind, self.span)
    }

    fn symbol(&mut self, depth: usize, ty: Type) -> Symbol {
        let kind = match self.below(if depth == 0 { 2 } else { 3 }) {
            0 => SymbolKind::Const(self.value(ty)),
            1 => SymbolKind::Var(self.var(if ty == Type::String { 5 } else { 6 }, 1)),
            _ => SymbolKind::If(self.formula(depth - 1), self.symbol(depth - 1, ty), self.symbol(depth - 1, ty)),
        };
        Symbol::new(kind, self.span)
    }

    /// Comparisons that share a term, as in a chain or a set.
    fn related(&mut self, is_chain: bool) -> Vec<Formula> {
        let shared = self.term(0, false);
        let others = [self.term(0, false), self.term(0, false)];
        let compare = |(position, other)| match (is_chain, position) {
            (true, 0) => FormulaKind::Compare(other, self.comparison(), shared.clone()),
            (true, _) => FormulaKind::Compare(shared.clone(), self.comparison(), other),
            (false, _) => FormulaKind::Compare(shared.clone(), Comparison::Eq, other),
        };
        others.into_iter().enumerate().map(compare).map(|kind| Formula::new(kind, shared.span)).collect()
    }

    fn comparison(&mut self) -> Comparison {
        use Comparison::*;
        [Eq, Ne, Lt, Le, Gt, Ge][self.below(6)]
    }

    fn formula(&mut self, depth: usize) -> Formula {
        use FormulaKind as K;
        let next = depth.saturating_sub(1);
        let action = ActionId::new(self.below(2));
        let choices = match (depth, self.is_guard) {
            (0, _) => 6,
            (_, true) => 15,
            (_, false) => 27,
        };
        let kind = match self.below(choices) {
            0 => K::Const(self.below(2) == 0),
            1 | 2 => K::Var(self.var(3, 2)),
            3 | 4 => K::Compare(self.term(depth.min(2), false), self.comparison(), self.term(next.min(2), false)),
            5 => {
                let ty = [Type::String, Type::Enum(EnumId::new(0))][self.below(2)];
                K::Same(self.symbol(next, ty), self.symbol(next, ty))
            }
            6 => K::And(self.related(true)),
            7 => K::Or(self.related(false)),
            8 | 9 => K::Not(self.formula(next)),
            10 => K::And((0..self.below(4)).map(|_| self.formula(next)).collect()),
            11 => K::Or((0..self.below(4)).map(|_| self.formula(next)).collect()),
            12 => K::Implies(self.formula(next), self.formula(next)),
            13 => K::Iff(self.formula(next), self.formula(next)),
            14 => K::If(self.formula(next), self.formula(next), self.formula(next)),
            15 => K::State(StateId::new(self.below(2))),
            16 => K::Action(action),
            17 => K::Last,
            18 => K::Next(self.formula(next)),
            19 => K::WeakNext(self.formula(next)),
            20 => K::After(action, self.formula(next)),
            21 => K::WeakAfter(action, self.formula(next)),
            22 => K::Eventually(self.formula(next)),
            23 => K::Always(self.formula(next)),
            24 => K::Until(self.formula(next), self.formula(next)),
            25 => K::Release(self.formula(next), self.formula(next)),
            _ => K::WeakUntil(self.formula(next), self.formula(next)),
        };
        Formula::new(kind, self.span)
    }

    fn configuration(&mut self, model: &Model) -> Configuration {
        let marking = model.states.indices().map(|state| (state, self.below(2) as u64)).collect();
        Configuration { marking, values: model.vars.iter().map(|var| self.value(var.ty)).collect() }
    }

    fn run(&mut self, model: &Model) -> Run {
        let step = |_| Step { transition: TransitionId::new(self.below(2)), after: self.configuration(model) };
        Run { steps: (0..4).map(step).collect(), start: self.configuration(model) }
    }
}

#[test]
fn printing_keeps_the_meaning() {
    let (mut model, _) = system(SYSTEM);
    let span = model.states[0].span;
    for_seeds(1000, |rng| {
        let mut generator = Generator { rng, span, is_guard: false };
        let claim = Claim { name: "c".into(), ..Claim::unnamed(ClaimKind::Witness, generator.formula(4)) };
        generator.is_guard = true;
        let guard = generator.formula(4);
        model.transitions[0].guard = Some(guard.clone());
        model.transitions[0].writes = model.vars.indices().collect();

        let text = super::ddsa(&model, std::slice::from_ref(&claim), &Sources::default()).unwrap();
        let (copy, claims) = system(&text);
        assert_eq!(copy.transitions[0].writes, model.transitions[0].writes, "{text}");
        for _ in 0..8 {
            let run = generator.run(&model);
            let truth = |model, claim: &Claim| Evaluator::on_run(model, &run).truth(&claim.formula);
            assert_eq!(truth(&copy, &claims[0]), truth(&model, &claim), "{text}");
            let holds = |guard| Evaluator::on_step(run.at(0), &run.at(1).values).holds(guard, 0);
            assert_eq!(copy.transitions[0].guard.as_ref().is_none_or(holds), holds(&guard), "{text}");
        }
    });
}
