//! The kinds of arc, in the spellings of the tools that have them.

use crate::frontend::xml::{Element, Text, lists};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Ordinary,
    /// The place must have fewer tokens than the weight.
    Inhibitor,
    /// The place is emptied.
    Reset,
    /// The place must have as many tokens as the weight, and keeps them.
    Read,
}

/// TAPAAL calls each arc from a place `timed` or `transport`. Their intervals are checked apart.
const SPELLINGS: [(Kind, &str); 4] = [
    (Kind::Ordinary, "normal regular default standard ordinary arc timed transport input output"),
    (Kind::Inhibitor, "inhibitor inhibit inhibition tapnInhibitor"),
    (Kind::Reset, "reset"),
    (Kind::Read, "read test"),
];

/// `inhibitor` for `inhibitorArc` or `Inhibitor-arc`, and nothing for `arc`.
fn stem(word: &str) -> String {
    word.to_lowercase().trim_end_matches("arc").trim_end_matches(['-', '_', ' ']).to_owned()
}

fn named(word: &str) -> Option<Kind> {
    let stem = stem(word);
    let word = if stem.is_empty() { word } else { &stem };
    SPELLINGS.iter().find(|(_, words)| lists(words, word)).map(|&(kind, _)| kind)
}

/// The arc's kind, or else what it is called, if that is unknown or two kinds at once.
pub fn kind(arc: Element) -> Result<Kind, Text> {
    if arc.is("arc")
        && arc.children().next().is_none()
        && arc.attribute_names().all(|it| lists("id source target", it.0))
    {
        return Ok(Kind::Ordinary);
    }
    let by_name = Text { value: stem(arc.name()), span: arc.span() };
    // One element for both of TAPAAL's arcs, which has a third end.
    if by_name.value == "transport" {
        return Err(by_name);
    }
    let declared = arc.annotations("type").chain(arc.annotations("kind"));
    let declared = declared.chain((!by_name.value.is_empty()).then_some(by_name));
    let mut found: Option<(Kind, Text)> = None;
    for word in declared.chain(arc.descendants().flat_map(hidden)) {
        let word = Text { value: word.value.to_lowercase(), ..word };
        match (named(&word.value), &found) {
            (None, _) => return Err(word),
            (Some(Kind::Ordinary), _) => {}
            (Some(kind), Some((first, other))) if kind != *first => {
                return Err(Text { value: format!("combined {} and {}", other.value, word.value), ..word });
            }
            (Some(kind), _) => found = Some((kind, word)),
        }
    }
    Ok(found.map_or(Kind::Ordinary, |(kind, _)| kind))
}

/// The kinds that an element names, which may be deep in a `toolspecific`: `<kind>reset</kind>`, `<inhibitor/>` or `inhibitor="true"`.
fn hidden(element: Element) -> impl Iterator<Item = Text> {
    let says = move |name| [element.is(name).then(|| element.content()), element.attribute(name)].into_iter().flatten();
    // Layout has a `type` too.
    let kinds = ["type", "kind"].into_iter().flat_map(says).filter(|word| named(&word.value).is_some());
    let flag = move |name: &'static str| {
        says(name).filter(|text| !lists("false 0 no", &text.value)).map(move |text| Text { value: name.into(), ..text })
    };
    let flags = ["inhibitor", "inhibitorArc", "reset", "resetArc", "read", "readArc"].into_iter().flat_map(flag);
    says("arctype").filter(|word| !word.value.is_empty()).chain(kinds).chain(flags)
}

/// TAPAAL's `inscription`, if it is the ages at which the arc takes a token: `[0,inf)`, or `[0,inf):1` on a transport arc.
pub fn interval(arc: Element) -> Option<Text> {
    arc.annotation("inscription").filter(|text| text.value.starts_with(['[', '(']) && text.value.contains(','))
}
