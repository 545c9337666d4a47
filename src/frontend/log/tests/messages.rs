use super::{fields, packed, read, trace, utf_16};
use itertools::Itertools;

/// The messages about each log, which is given with the keys of its fields and with flags.
fn transcript(logs: &[(&[u8], &str, &str)]) -> String {
    let messages = |&(bytes, keys, flags): &(&[u8], &str, &str)| {
        let all = read(bytes, &fields(keys), flags).map_or_else(|error| vec![error], |(_, warnings)| warnings);
        assert!(!all.is_empty(), "{}", String::from_utf8_lossy(bytes));
        let lines = all.iter().map(|it| {
            let help = it.help.iter().map(|help| format!("  help: {help}\n")).join("");
            format!("{}[{}]: {}\n{help}", it.severity.as_ref(), it.code, it.message)
        });
        lines.collect::<String>()
    };
    logs.iter().map(messages).join("\n")
}

#[test]
fn files_that_are_no_logs() {
    let mut damaged = packed(b"case,activity\n1,a\n");
    let checksum = damaged.len() - 8;
    damaged[checksum] ^= 1;
    let logs: [&[u8]; _] = [
        b"",
        b" \n\n",
        b"PK\x03\x04",
        b"\x7fELF\x02\x01\x01\0\0\0\0",
        b"[\n  {\"case\": 1}]",
        b"<?xml version='1.0'?><pnml/>",
        b"<log><events/></log>",
        b"<?xml version='1.0' encoding='klingon'?><log/>",
        &utf_16("case,activity\n1,a\n")[2..],
        b"case,activity\n1,a\n1,pr\xfcfen\n",
        b"case,activity\n1,register\n1,pay\0\n",
        &damaged,
    ];
    insta::assert_snapshot!(transcript(&logs.map(|log| (log, "", ""))));
}

#[test]
fn csv() {
    let logs = [
        ("Export\nFall;Vorgang;Zeit\n1;a;2\n", "", ""),
        ("case,Vorgang\n1,a\n", "", "activity-column=Vorgnag"),
        ("case activity\n1 a\n", "", ""),
        ("case,event,task\n1,a,b\n", "", ""),
        ("case,activity,x,x\n1,a,1,2\n", "#x", ""),
        ("case,activity,date\n1,a,03/04/2024\n", "", ""),
        ("case,activity,date\n1,a,13/04/2024\n1,b,04/14/2024\n", "", ""),
        ("case,activity,date\n1,a,13/04/2024\n", "", "date-format=mdy"),
        ("case,activity,date\n1,a,2024-04-03\n1,b,2024-0", "", ""),
        ("case;activity;x\n1;a;1,234\n", "#x", ""),
        ("case,activity,x\n1,a,1,5\n", "", ""),
        ("case,activity,x\n1,a,1\n1,b", "", ""),
        ("case,activity,x\n1,a,\"one\n1,b,two\n", "", ""),
        ("case,activity\n1,a\n,b\n1,c\n", "", ""),
        ("case,activity\n1,a\n1,\n", "", ""),
        ("case,activity,x,y\n1,a,1,2\ncase,activity,y,x\n", "", ""),
        ("case,activity\n", "", ""),
        ("case,activity,when\n1,a,2024-04-03\nTotal,,\n", "", ""),
        ("case,activity,time,case:x,y,z\n1,a,45385,1,5 kg,maybe\n1,b,,2,,\n", "#x #y ?z", ""),
        ("case,activity\n1,a\n", "", "classifier=Name"),
        ("case,activity\n1,a\n", "", "date-format=dd/MM/yyyy"),
        ("case,activity\n1,a\n", "", "separator=§"),
        ("case,activity\n1,a\n", "", "decimal=;"),
    ];
    insta::assert_snapshot!(transcript(&logs.map(|(log, keys, flags)| (log.as_bytes(), keys, flags))));
}

#[test]
fn xes() {
    let one = trace(&["concept:name=a"]);
    let timed = |day| format!("concept:name=a & time:timestamp=2024-04-{day} & Cost=1");
    let logs = [
        (trace(&["concept:name=a", "org:resource=Ann"]), "", ""),
        (trace(&[&timed("31")]), "", ""),
        (trace(&["concept:name=a & x=1 & x=2"]), "#x", ""),
        (trace(&["concept:name=R&D"]), "", ""),
        (trace(&["concept:name=a & lifecycle:transition=start", &timed("02"), &timed("01")]), "#cost cost", ""),
        (one.replace("</event>", "</evnt>"), "", ""),
        (one.replace(" value", "\u{a0}value"), "", ""),
        (one.replace(" key", "\u{a0}key"), "", ""),
        (one.replace("event>", "Event>"), "", ""),
        (one.replace("<trace>", "").replace("</trace>", ""), "", ""),
        (one.replace("</trace>\n</log>\n", ""), "", ""),
        (one[..30].to_owned(), "", ""),
        (one.repeat(2), "", ""),
        (one.replace("<log>", "<log><classifier name='Name' keys='concept:name'/>"), "", "classifier=Other"),
        (one.clone(), "", "classifier=Name activity-column=x"),
        (one.clone(), "", "time-column=when"),
        (one, "", "case-column=id"),
    ];
    insta::assert_snapshot!(transcript(&logs.each_ref().map(|(log, keys, flags)| (log.as_bytes(), *keys, *flags))));
}
