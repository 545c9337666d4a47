//! The order of decisions: the variables of the latest conflict come first (variable move-to-front, Biere and Fröhlich, 2015).

#[derive(Clone, Copy)]
struct Link {
    before: Option<u32>,
    after: Option<u32>,
    /// Greater towards the front.
    stamp: u64,
}

#[derive(Default)]
pub struct Order {
    links: Vec<Link>,
    front: Option<u32>,
    /// No variable before this one is open.
    cursor: Option<u32>,
    stamps: u64,
}

impl Order {
    /// Puts the next variable at the front.
    pub fn add(&mut self) {
        self.links.push(Link { before: None, after: None, stamp: 0 });
        self.put_first(self.links.len() - 1);
    }

    pub fn stamp(&self, var: usize) -> u64 {
        self.links[var].stamp
    }

    pub fn bump(&mut self, var: usize) {
        let Link { before: Some(before), after, .. } = self.links[var] else { return };
        self.links[before as usize].after = after;
        if let Some(after) = after {
            self.links[after as usize].before = Some(before);
        }
        self.put_first(var);
    }

    fn put_first(&mut self, var: usize) {
        self.stamps += 1;
        self.links[var] = Link { before: None, after: self.front, stamp: self.stamps };
        if let Some(old) = self.front.replace(var as u32) {
            self.links[old as usize].before = self.front;
        }
        self.cursor = self.front;
    }

    /// Takes note that a variable may be open again.
    pub fn offer(&mut self, var: usize) {
        if self.cursor.is_none_or(|cursor| self.stamp(cursor as usize) < self.stamp(var)) {
            self.cursor = Some(var as u32);
        }
    }

    pub fn first(&mut self, mut is_open: impl FnMut(usize) -> bool) -> Option<usize> {
        loop {
            let var = self.cursor? as usize;
            if is_open(var) {
                return Some(var);
            }
            self.cursor = self.links[var].after;
        }
    }
}
