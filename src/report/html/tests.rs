use super::{Finding, Section, page};
use crate::base::budget::Budget;
use crate::driver::Request;
use crate::testing;

#[test]
fn a_pending_claim_is_listed_with_its_address_and_is_in_no_tally() {
    let (sources, model, claims) = &testing::load("var n: int = 0  invariant `n & m`: n == 0", Request::default());
    let findings = [Finding::pending(model, sources, &claims[0])];
    let page = page(&[Section::new("a/b c.ddsa", sources, &[], Some(model), &findings, &Budget::unlimited())]);
    let link = r##"<a class="pending" href="#file=a/b+c.ddsa&amp;claim=n+%26+m"><b>n &amp; m</b>"##;
    assert!(page.contains(&format!("{link} <span>invariant is being checked</span></a>")));
    assert!(page.contains(r#"<p class="tally"></p>"#) && page.contains(r#""formula":"n == 0""#));
}
