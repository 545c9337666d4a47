//! The templates and their names.

use super::text::Piece;
use crate::base::source::Diagnostic;
use crate::base::text::closest;
use crate::frontend::syntax::show;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Template {
    Count(Bound, u32),
    Init,
    End,
    Choice { is_exclusive: bool },
    Relation(Relation),
}

/// How the number of occurrences stands to a template's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Bound {
    AtLeast,
    Below,
    Exactly,
}

/// A template in which one event asks for another, or forbids it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Relation {
    pub order: Order,
    pub distance: Distance,
    pub is_negative: bool,
    /// Whether the second activity asks the same of the first, in the opposite order.
    pub is_mutual: bool,
    /// Its def in `std.declare`.
    pub def: &'static str,
}

/// Where the target is, seen from the activation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Later,
    Earlier,
    Either,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Distance {
    Any,
    /// No other activation is between the two.
    Alternate,
    /// No other event is.
    Chain,
}

const fn relation(
    def: &'static str,
    order: Order,
    distance: Distance,
    [is_negative, is_mutual]: [bool; 2],
) -> Template {
    Template::Relation(Relation { order, distance, is_negative, is_mutual, def })
}

const ASKS: [bool; 2] = [false, false];
const MUTUAL: [bool; 2] = [false, true];
/// That one event forbids another is mutual as it stands.
const FORBIDS: [bool; 2] = [true, false];

const TEMPLATES: [(&str, Template); 27] = {
    use {Distance::*, Order::*};
    [
        ("Existence", Template::Count(Bound::AtLeast, 1)),
        ("Absence", Template::Count(Bound::Below, 1)),
        ("Exactly", Template::Count(Bound::Exactly, 1)),
        ("Init", Template::Init),
        ("End", Template::End),
        ("Last", Template::End),
        ("Choice", Template::Choice { is_exclusive: false }),
        ("Exclusive Choice", Template::Choice { is_exclusive: true }),
        ("Responded Existence", relation("responded_existence", Either, Any, ASKS)),
        ("Response", relation("response", Later, Any, ASKS)),
        ("Alternate Response", relation("alternate_response", Later, Alternate, ASKS)),
        ("Chain Response", relation("chain_response", Later, Chain, ASKS)),
        ("Precedence", relation("precedence", Earlier, Any, ASKS)),
        ("Alternate Precedence", relation("alternate_precedence", Earlier, Alternate, ASKS)),
        ("Chain Precedence", relation("chain_precedence", Earlier, Chain, ASKS)),
        ("Co-Existence", relation("coexistence", Either, Any, MUTUAL)),
        ("Succession", relation("succession", Later, Any, MUTUAL)),
        ("Alternate Succession", relation("alternate_succession", Later, Alternate, MUTUAL)),
        ("Chain Succession", relation("chain_succession", Later, Chain, MUTUAL)),
        ("Not Responded Existence", relation("not_responded_existence", Either, Any, FORBIDS)),
        ("Not Response", relation("not_response", Later, Any, FORBIDS)),
        ("Not Chain Response", relation("not_chain_response", Later, Chain, FORBIDS)),
        ("Not Precedence", relation("not_precedence", Earlier, Any, FORBIDS)),
        ("Not Chain Precedence", relation("not_chain_precedence", Earlier, Chain, FORBIDS)),
        ("Not Co-Existence", relation("not_coexistence", Either, Any, FORBIDS)),
        ("Not Succession", relation("not_succession", Later, Any, FORBIDS)),
        ("Not Chain Succession", relation("not_chain_succession", Later, Chain, FORBIDS)),
    ]
};

impl Template {
    /// The template of a name without a number, and its usual spelling.
    pub fn named(name: Piece) -> Result<(&'static str, Self), Diagnostic> {
        let letters = |text: &str| text.replace(|c: char| c.is_whitespace() || "-_–".contains(c), "").to_lowercase();
        let wanted = letters(name.text);
        TEMPLATES.into_iter().find(|(known, _)| letters(known) == wanted).ok_or_else(|| {
            let error = Diagnostic::error("unknown-template", format!("there is no template {}", show(name.text)));
            match closest(name.text, TEMPLATES.iter().map(|(known, _)| *known)) {
                Some(meant) => error.at(name.span).help(format!("did you mean `{meant}`?")).fix(name.span, meant),
                None => error.at(name.span).help(
                    "the templates are those of Declare, such as `Existence`, `Response` and `Not Chain Succession`",
                ),
            }
        })
    }

    pub fn is_unary(self) -> bool {
        matches!(self, Self::Count(..) | Self::Init | Self::End)
    }

    pub fn is_activated_by_second(self) -> bool {
        matches!(self, Self::Relation(Relation { order: Order::Earlier, .. }))
    }
}
