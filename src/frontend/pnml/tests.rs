//! Damaged files get messages whose spans lie in the text.

use crate::base::source::Sources;
use crate::frontend::syntax::tree::{Expr, ItemKind};
use crate::testing::{for_seeds, pick};

const NET: &str = r#"<!DOCTYPE pnml [<!ENTITY e "é"><!ENTITY p "<place id='q'><name>ß</name></place>">]>
<pnml><net id="n"><page>&p;<referencePlace id="r" ref="p"/>
<place id="p" finalMarking="1"><initialMarking><value>Default,1</value></initialMarking></place>
<transition id="t" guard="(größe' &lt; 1.0E2 &amp;&amp; !(s_w == &#34;ü&#34;)) || floor(-größe) % 2 ≥ 1"/>
<transition id="u"><guard><![CDATA[größe < 3]]> and <!-- ö --> s != '&e;'</guard></transition>
<arc source="r" target="t"><inscription><text>2</text></inscription></arc></page><variables>
<variable type="Double" minValue="-1"><name>größe</name></variable><variable type="String"><name>s</name></variable>
</variables></net></pnml>"#;
const PIECES: [&str; 16] =
    ["", "(", ")", "'", "’", "&#10;", "&#x1F600;", "&e;", "&lt;", "\r\n", "\u{a0}", "\u{301}", "-", "1e", "\\", "not "];

#[test]
fn spans_of_damaged_files_lie_in_the_text() {
    let (mut read, mut refused) = (0, 0);
    for_seeds(5000, |rng| {
        let mut characters: Vec<char> = NET.chars().collect();
        for _ in 0..=rng.usize(..3) {
            let start = rng.usize(..characters.len());
            let end = characters.len().min(start + rng.usize(..3));
            characters.splice(start..end, pick(rng, &PIECES).chars());
        }
        let text: String = characters.into_iter().collect();
        let (module, diagnostics) = crate::frontend::read::read("net.pnml", Sources::default().add("net", ""), &text);
        assert!(diagnostics.iter().all(|diagnostic| !diagnostic.labels.is_empty()), "{text}");
        let mut spans: Vec<_> = diagnostics.iter().flat_map(|it| &it.labels).map(|label| label.span).collect();
        let mut pending: Vec<&Expr> = Vec::new();
        for item in module.iter().flat_map(|module| &module.items) {
            spans.push(item.span);
            if let ItemKind::Action(action) = &item.kind {
                pending.extend(&action.guard);
            }
        }
        while let Some(expr) = pending.pop() {
            spans.push(expr.span);
            pending.extend(expr.children());
        }
        assert!(spans.iter().all(|span| text.get(span.range()).is_some()), "{text}");
        *if diagnostics.iter().any(|diagnostic| diagnostic.is_error()) { &mut refused } else { &mut read } += 1;
    });
    assert!(read > 100 && refused > 100, "{read} read, {refused} refused");
}
