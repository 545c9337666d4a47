//! The claims of the classic systems in `benches/classics`. The benchmark reads them with this too.

use std::io;
use std::path::{Path, PathBuf};

pub struct Claim {
    pub path: PathBuf,
    pub kind: String,
    pub name: String,
    /// `holds` or `fails`, as the name says.
    pub verdict: &'static str,
}

impl Claim {
    pub fn title(&self) -> String {
        format!("{} {}", self.path.file_stem().unwrap_or_default().display(), self.name)
    }

    /// The file and the flag that select the claim.
    pub fn arguments(&self) -> [String; 3] {
        [self.path.display().to_string(), "--only".into(), self.name.clone()]
    }
}

pub fn claims() -> io::Result<Vec<Claim>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/classics");
    let mut paths = std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    let mut claims = Vec::new();
    for path in paths {
        for line in std::fs::read_to_string(&path)?.lines() {
            let mut words = line.split([' ', ':']);
            if let (Some(kind @ ("witness" | "property" | "invariant")), Some(name)) = (words.next(), words.next()) {
                let verdict = match name.split('_').next() {
                    Some("true") => "holds",
                    Some("false") => "fails",
                    _ => return Err(io::Error::other(format!("`{name}` does not say whether it is true"))),
                };
                claims.push(Claim { path: path.clone(), kind: kind.into(), name: name.into(), verdict });
            }
        }
    }
    Ok(claims)
}
