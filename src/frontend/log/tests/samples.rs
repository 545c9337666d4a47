//! Public logs, from beside the repository.

use super::{fields, read, without_lines};
use crate::model::log::Case;
use std::io::Write;
use std::path::Path;

/// Where the samples are absent this says that the test is skipped, and in CI it fails.
fn sample(name: &str, keys: &str) -> Option<Vec<Case>> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/samples/logs").join(name);
    let Ok(bytes) = std::fs::read(&path) else {
        assert!(std::env::var_os("CI").is_none(), "there is no sample {}", path.display());
        writeln!(std::io::stderr(), "skipped: there is no sample {}", path.display()).unwrap();
        return None;
    };
    let (cases, warnings) = read(&bytes, &fields(keys), "").unwrap();
    assert_eq!(warnings, [], "{name}");
    Some(without_lines(cases))
}

#[test]
fn road_fines_are_the_same_as_xes_and_as_csv() {
    let keys = "#amount amount #article article dismissal #expense expense lastSent notificationType org:resource \
                #org:resource #paymentAmount #points points #totalPaymentAmount vehicleClass @time:timestamp";
    let Some(xes) = sample("roadtraffic100traces.xes", keys) else { return };
    assert_eq!(xes[0].events[0].attributes.len(), 12);
    assert_eq!(Some(xes), sample("roadtraffic100traces.csv", keys));
}

#[test]
fn each_sample_has_as_many_cases_and_events_as_pm4py_finds() {
    for (name, counts) in
        [("roadtraffic100traces.xes", (100, 390)), ("running-example.xes", (6, 42)), ("sepsis.xes.gz", (1050, 15_214))]
    {
        let Some(cases) = sample(name, "#Costs #CRP ?Infusion Diagnose") else { return };
        assert_eq!((cases.len(), cases.iter().map(|case| case.events.len()).sum()), counts, "{name}");
    }
}
