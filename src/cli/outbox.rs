//! Puts what several threads have to say back into the order of the files.

use std::collections::VecDeque;

pub type Letter<R> = Box<dyn FnOnce(&mut R) + Send>;

/// Letters about the first unfinished file reach the reader at once. Others wait for their turn.
pub struct Outbox<R> {
    pub reader: R,
    /// The number of the first unfinished file.
    first: usize,
    /// For that file and those after it.
    trays: VecDeque<Tray<R>>,
}

struct Tray<R> {
    letters: Vec<Letter<R>>,
    is_finished: bool,
}

impl<R> Outbox<R> {
    pub fn new(reader: R) -> Self {
        Self { reader, first: 0, trays: VecDeque::new() }
    }

    pub fn is_first(&self, file: usize) -> bool {
        file == self.first
    }

    pub fn send(&mut self, file: usize, letter: Letter<R>) {
        if self.is_first(file) { letter(&mut self.reader) } else { self.tray(file).letters.push(letter) }
    }

    pub fn finish(&mut self, file: usize) {
        self.tray(file).is_finished = true;
        while self.trays.pop_front_if(|tray| tray.is_finished).is_some() {
            self.first += 1;
            let letters = self.trays.front_mut().into_iter().flat_map(|tray| tray.letters.drain(..));
            letters.for_each(|letter| letter(&mut self.reader));
        }
    }

    /// Delivers whatever still waits behind a file that was never finished.
    pub fn empty(&mut self) {
        self.trays.drain(..).flat_map(|tray| tray.letters).for_each(|letter| letter(&mut self.reader));
    }

    fn tray(&mut self, file: usize) -> &mut Tray<R> {
        let index = file - self.first;
        self.trays.resize_with(self.trays.len().max(index + 1), || Tray { letters: Vec::new(), is_finished: false });
        &mut self.trays[index]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn letters_arrive_in_order_and_as_soon_as_they_can() {
        let mut outbox = Outbox::new(String::new());
        for (file, letter) in [(2, 'c'), (1, 'b'), (4, 'e'), (0, 'a')] {
            outbox.send(file, Box::new(move |text| text.push(letter)));
        }
        outbox.finish(1);
        assert_eq!(outbox.reader, "a");
        outbox.finish(0);
        outbox.send(2, Box::new(|text| text.push('d')));
        assert_eq!(outbox.reader, "abcd");
        outbox.empty();
        assert_eq!(outbox.reader, "abcde");
    }
}
