//! The loop that serves an editor on a pair of streams.
//!
//! Messages and verdicts arrive in one queue. A changed file is checked once the queue is empty or a request needs
//! it, so a burst of edits costs one check.

use super::Libraries;
use super::analysis::Analysis;
use super::server::Server;
use super::transport::{self, Incoming};
use super::verdicts::{News, Worker};
use ls_types::notification::{Exit, Notification as _};
use lsp_server::Message;
use std::io::{self, BufRead, Write};
use std::sync::{Weak, mpsc};
use std::thread;

enum Event {
    Read(Incoming),
    Found(Weak<Analysis>, News),
    InputEnded,
}

/// Serves one editor until it says `exit` or its input ends. Returns whether it asked for a shutdown first.
pub fn serve(
    input: impl BufRead + Send + 'static,
    mut output: &mut dyn Write,
    libraries: Libraries,
) -> io::Result<bool> {
    let (events, queue) = mpsc::channel();
    let from_editor = events.clone();
    thread::Builder::new().spawn(move || {
        // Input that cannot be read has ended too.
        let _ = transport::read(input, |incoming| drop(from_editor.send(Event::Read(incoming))));
        let _ = from_editor.send(Event::InputEnded);
    })?;
    let worker = Worker::start(move |about, news| drop(events.send(Event::Found(about, news))))?;
    let mut server = Server::new(libraries, Some(worker));
    let mut send = |server: &mut Server| server.outbox.drain(..).try_for_each(|message| message.write(&mut output));
    loop {
        let event = match queue.try_recv() {
            Ok(event) => event,
            Err(_) => {
                server.catch_up();
                send(&mut server)?;
                queue.recv().unwrap_or(Event::InputEnded)
            }
        };
        match event {
            Event::InputEnded => break,
            Event::Read(Incoming::Message(Message::Notification(it))) if it.method == Exit::METHOD => break,
            Event::Read(incoming) => server.receive(incoming),
            Event::Found(analysis, news) => server.found(&analysis, news),
        }
        send(&mut server)?;
    }
    Ok(server.is_shut_down())
}
