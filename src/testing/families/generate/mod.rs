//! Random programs. Half treat all indexes of a type alike, and the others do so in all places but one.
//!
//! A program is made twice from one seed. The first pass lists the *sites* at which indexes could be told apart, and the
//! second does so at one of them.

mod actions;
mod claims;
mod conditions;
mod declarations;

use super::Graph;
use super::tree::{Binder, Expr, Kind, Program, Sort, Type};
use crate::testing::pick;
use fastrand::Rng;
use itertools::Itertools;
use std::ops::RangeInclusive;

/// The claims of one program.
const CLAIMS: usize = 12;
/// A program must reach so many configurations. With fewer its runs are short, and with more the comparison is slow.
const CONFIGURATIONS: RangeInclusive<usize> = 16..=400;

/// A program in which some run completes.
pub fn random_program(rng: &mut Rng) -> Program {
    let is_symmetric = rng.bool();
    loop {
        let program = candidate(rng, is_symmetric);
        let mut graph = Graph::new(&program);
        let reachable = graph.reachable(*CONFIGURATIONS.end());
        if CONFIGURATIONS.contains(&reachable.len()) && reachable.iter().any(|now| graph.is_complete(now)) {
            return program;
        }
    }
}

fn candidate(rng: &mut Rng, is_symmetric: bool) -> Program {
    let seed = rng.u64(..);
    let Generator { program, sites, .. } = Generator::run(seed, None);
    if is_symmetric {
        return program;
    }
    let kind = pick(rng, &sites.iter().copied().unique().collect_vec());
    let site = pick(rng, &sites.iter().positions(|&site| site == kind).collect_vec());
    Generator::run(seed, Some(site)).program
}

/// A place at which indexes can be told apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Site {
    InitialValue,
    InitialMarking,
    FinalMarking,
    HolderRange,
    HolderStart,
    /// A parameter or a quantifier leaves out an index.
    Binder,
    /// A parameter that is an index is too wide to be listed.
    WideParameter,
    /// An index in an action is a constant or a successor.
    ActionIndex,
    /// Likewise in a claim.
    ClaimIndex,
    /// Two indexes are compared by their order.
    Order,
    /// An index stands for a number.
    Number,
    /// A guard has a further condition on a parameter.
    Guard,
}

/// What a variable or a local name is used as.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Flag,
    Number,
    /// It holds an index, or perhaps a value that is none.
    Holder(Sort),
    /// A local name that is an index and is known in each copy, so that it may index a state.
    Index(Sort),
    State,
}

struct Generator {
    rng: Rng,
    program: Program,
    /// For each family.
    uses: Vec<Use>,
    /// For each local name in sight.
    scope: Vec<Use>,
    /// For each parameter of each action.
    signatures: Vec<Vec<Use>>,
    /// The kind of the claim that is being made.
    claim: Option<Kind>,
    sites: Vec<Site>,
    broken_site: Option<usize>,
}

impl Generator {
    fn run(seed: u64, broken_site: Option<usize>) -> Self {
        let (uses, scope, signatures, claim, sites) = Default::default();
        let (rng, program) =
            (Rng::with_seed(seed), Program { is_symmetric: broken_site.is_none(), ..Program::default() });
        let mut this = Self { rng, program, uses, scope, signatures, claim, sites, broken_site };
        this.declare();
        for at in 0..this.rng.usize(2..=4) {
            this.add_action(at);
        }
        this.program.claims = (0..CLAIMS).map(|_| this.claim()).collect();
        this
    }

    /// Notes a site, and says whether it is the one at which to tell indexes apart.
    fn breaks(&mut self, site: Site) -> bool {
        self.sites.push(site);
        self.broken_site == Some(self.sites.len() - 1)
    }

    /// The same for a site that needs indexes to be numbers.
    fn breaks_numbers(&mut self, sort: Sort, site: Site) -> bool {
        !self.program.is_enum[sort] && self.breaks(site)
    }

    fn is_in_claim(&self) -> bool {
        self.claim.is_some()
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        pick(&mut self.rng, options)
    }

    fn pick_any<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        (!options.is_empty()).then(|| self.pick(options))
    }

    /// Mostly the first index type.
    fn sort(&mut self) -> Sort {
        if self.chance(60) { 0 } else { self.rng.usize(..self.program.is_enum.len()) }
    }

    fn constant_index(&mut self, sort: Sort) -> Expr {
        Expr::Constant(Type::Index(sort), self.rng.i64(1..=self.program.size))
    }

    fn families(&self, wanted: impl Fn(Use) -> bool) -> Vec<usize> {
        self.uses.iter().positions(|&it| wanted(it)).collect()
    }

    fn locals(&self, wanted: Use) -> Vec<Expr> {
        self.scope.iter().positions(|&it| it == wanted).map(Expr::Local).collect()
    }

    /// The type of a parameter or a quantifier that goes through the indexes.
    fn index_type(&mut self, sort: Sort) -> Type {
        let size = self.program.size;
        if self.breaks_numbers(sort, Site::Binder) {
            return self.pick(&[Type::Range(1, size - 1), Type::Range(2, size)]);
        }
        Type::Index(sort)
    }

    /// Makes something with one more local name in sight.
    fn binding<T>(&mut self, ty: Type, used_as: Use, make: impl FnOnce(&mut Self, Binder) -> T) -> T {
        let binder = Binder { local: self.scope.len(), ty };
        self.scope.push(used_as);
        let made = make(self, binder);
        self.scope.pop();
        made
    }

    fn for_each_index<T>(&mut self, sort: Sort, make: impl FnOnce(&mut Self, Binder) -> T) -> T {
        let ty = self.index_type(sort);
        self.binding(ty, Use::Index(sort), make)
    }
}
