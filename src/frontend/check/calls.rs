//! Expands names: variables, constants, parameters, and calls of defs.
//!
//! An argument is expanded once, where the call stands, and the body in the scope of its def: so no name is captured.

use super::expand::Expander;
use super::load::LIBRARIES;
use super::log::named;
use super::misplaced::Feature;
use super::scope::{DefId, Entity, Function, Role, Scope};
use super::value::{Condition, Number, Shape, Value};
use crate::base::source::{Diagnostic, Span};
use crate::frontend::syntax::tree::{Expr, Name, Param};
use crate::model::{self, ActionId, Call, FormulaKind, Notation, TermKind, Type, VarRef};
use std::rc::Rc;
use std::sync::Arc;

/// A def that is being expanded.
pub struct Frame {
    pub def: DefId,
    pub call: Span,
    arguments: Vec<Argument>,
}

#[derive(Clone)]
struct Argument {
    value: Option<Value>,
    deferred: Vec<Rc<Diagnostic>>,
}

impl Expander<'_> {
    /// What the names mean: those of the innermost def, or else those of the whole expression.
    fn scope(&self) -> Scope {
        self.calls.last().map_or(self.root_scope, |frame| Scope::of(self.names.definitions[frame.def].unit))
    }

    fn argument(&self, name: &Name) -> Option<Argument> {
        let Frame { def, arguments, .. } = self.calls.last()?;
        arguments.get(*self.names.definitions[*def].param_index.get(name.text.as_str())?).cloned()
    }

    fn entity(&mut self, name: &Name, role: Role) -> Option<Entity> {
        let entity = self.names.entity(self.scope(), name, role)?;
        if entity == Entity::Foreign {
            let error = Diagnostic::error("not-imported", format!("{} is not part of this system", named(&name.text)));
            let help = "an `import` brings in no variables, states or actions; make it a parameter of the def";
            return self.fail(error.label(name.span, "it belongs to the imported file").help(help));
        }
        Some(entity)
    }

    pub fn name(&mut self, name: &Name) -> Option<Value> {
        let span = name.span;
        if let Some(argument) = self.argument(name) {
            self.spend(argument.deferred.len(), span)?;
            self.deferred.extend(argument.deferred);
            return argument.value;
        }
        Some(match self.entity(name, Role::Value)? {
            Entity::Var(var) => self.variable(VarRef { var, primed: false }, span)?,
            Entity::State(state) => {
                self.admit(Feature::State(state), span)?;
                Condition::new(FormulaKind::State(state), span, None, Shape::LEAF).into()
            }
            Entity::Action(action) => {
                self.admit(Feature::Action(action), span)?;
                Condition::new(FormulaKind::Action(action), span, None, Shape::LEAF.temporal()).into()
            }
            Entity::Silent => {
                self.admit(Feature::Silent, span)?;
                Condition::new(FormulaKind::Silent(self.silent.clone()), span, None, Shape::LEAF.temporal()).into()
            }
            Entity::Const(id) => match self.constants[id].clone()? {
                (model::Value::Number(number), ty) => self.folded(number, ty == Type::Int, span)?.into(),
                (value, ty) => Value::from_constant(value, ty, span).named_at(span, None),
            },
            Entity::EnumValue(id, index) => Value::from_constant(model::Value::Enum(id, index), Type::Enum(id), span),
            Entity::Def(def) => self.apply(def, &[], span)?,
            _ => return None,
        })
    }

    fn variable(&mut self, var: VarRef, span: Span) -> Option<Value> {
        self.admit(Feature::Variable(var), span)?;
        Some(Value::from_variable(var, self.var_types[var.var]?, span))
    }

    pub fn primed(&mut self, name: &Name, span: Span) -> Option<Value> {
        let Some(argument) = self.argument(name) else {
            let Entity::Var(var) = self.entity(name, Role::Variable)? else { return None };
            return self.variable(VarRef { var, primed: true }, span);
        };
        let value = argument.value.as_ref()?;
        match value.variable() {
            Some(var) => Some(Value { ty: value.ty, ..self.variable(VarRef { var, primed: true }, span)? }),
            None => self.bad_argument(value, "a variable without a prime", span, "the def primes it here"),
        }
    }

    pub fn action(&mut self, name: &Name) -> Option<ActionId> {
        let Some(argument) = self.argument(name) else {
            let Entity::Action(action) = self.entity(name, Role::Action)? else { return None };
            return Some(action);
        };
        let value = argument.value.as_ref()?;
        match value.as_condition().as_ref().map(|it| &*it.formula.kind) {
            Some(FormulaKind::Action(action)) => Some(*action),
            _ => self.bad_argument(value, "an action's name", name.span, "the def uses it as a step here"),
        }
    }

    fn bad_argument<T>(&mut self, value: &Value, wanted: &str, used: Span, how: &str) -> Option<T> {
        let error = Diagnostic::error("bad-argument", format!("this argument must be {wanted}"));
        self.fail(error.at(value.span()).label(used, how))
    }

    pub fn call(&mut self, name: &Name, args: &[Expr], span: Span) -> Option<Value> {
        let callee = if self.argument(name).is_some() { None } else { self.entity(name, Role::Callee) };
        match (callee, args) {
            (Some(Entity::Def(def)), _) => self.apply(def, args, span),
            (Some(Entity::Function(rounding @ (Function::Floor | Function::Ceil))), [operand]) => {
                Some(self.rounded(rounding == Function::Floor, operand, span)?.into())
            }
            (Some(Entity::Function(Function::Tokens)), [state]) => self.tokens(state, span),
            (Some(Entity::Function(function)), [count, subject]) if function.arity() == 2 => {
                self.counting(name, function, [count, subject], span)
            }
            _ => {
                args.iter().for_each(|arg| _ = self.bind(arg));
                None
            }
        }
    }

    /// `tokens(state)`. The state itself is not asked for a token, so it may stand where that may not.
    pub fn tokens(&mut self, state: &Expr, span: Span) -> Option<Value> {
        let value = self.bind(state).value?;
        let Some(&FormulaKind::State(state)) = value.as_condition().as_ref().map(|it| &*it.formula.kind) else {
            return self.bad_argument(&value, "a state's name", span, "this counts the tokens on one state");
        };
        Some(Number::new(TermKind::Tokens(state), span, true, Shape::LEAF).into())
    }

    fn bind(&mut self, arg: &Expr) -> Argument {
        let before = self.deferred.len();
        let value = self.expand(arg);
        Argument { value, deferred: self.deferred.split_off(before) }
    }

    fn apply(&mut self, def: DefId, args: &[Expr], span: Span) -> Option<Value> {
        let definition = &self.names.definitions[def];
        let mut arguments: Vec<_> = args.iter().map(|arg| self.bind(arg)).collect();
        if args.len() != definition.params.len() || self.resolved.recursive.contains(&def) {
            return None;
        }
        let scope = Scope::of(definition.unit);
        for ((argument, arg), param) in arguments.iter_mut().zip(args).zip(definition.params) {
            argument.value = argument.value.take().and_then(|value| self.convert(value, arg, param, scope));
        }
        self.calls.push(Frame { def, call: span, arguments });
        let value = self.expand(definition.body);
        let arguments = self.calls.pop()?.arguments;
        let (mut value, call) = (value?, self.template(def, &arguments, span));
        if let (Some(call), Some(body)) = (&call, value.as_condition())
            && self.program.units[definition.unit].name == LIBRARIES[0].0
        {
            value = self.without_silent_steps(body, call).into();
        }
        Some(value.named_at(span, call.map(Notation::Template)))
    }

    /// The record of a call of the standard library on formulas. Calls within the library get none.
    fn template(&self, def: DefId, arguments: &[Argument], span: Span) -> Option<Arc<Call>> {
        let definition = &self.names.definitions[def];
        if !self.program.units[definition.unit].is_library || self.program.in_library(span) {
            return None;
        }
        let formula = |argument: &Argument| Some(argument.value.as_ref()?.as_condition()?.formula);
        let arguments = arguments.iter().map(formula).collect::<Option<_>>()?;
        Some(Arc::new(Call { name: definition.name.text.clone(), arguments, span }))
    }

    /// The argument as a value of its parameter's type.
    fn convert(&mut self, value: Value, arg: &Expr, param: &Param, scope: Scope) -> Option<Value> {
        let Some(type_name) = &param.ty else { return Some(value) };
        let (ty, is_formula) = match self.names.entity(scope, type_name, Role::Type)? {
            Entity::Type(ty) => (ty, false),
            Entity::Enum(id) => (Type::Enum(id), false),
            Entity::FormulaType => (Type::Bool, true),
            _ => return None,
        };
        let declared = param.name.span.to(type_name.span);
        if !value.fits(ty) {
            let wanted = if is_formula { "a formula".to_owned() } else { self.describe(ty) };
            return self
                .fail(self.mismatch(&value, arg, &wanted, ty).label(declared, "the parameter is declared here"));
        }
        if ty == Type::Bool && !is_formula && value.shape.is_temporal {
            let error =
                Diagnostic::error("type-mismatch", "expected a `bool`, but this speaks of steps or other positions");
            let error = error.at(arg.span).label(declared, "the parameter is declared here");
            return self.fail(error.help("give the parameter the type `formula`"));
        }
        Some(Value { ty, ..value })
    }
}
