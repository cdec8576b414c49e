//! `top`: the live view. Threads gather input, `View` keeps the state, and `screen` draws it.

mod detail;
mod input;
mod locate;
mod screen;
mod spectrum;
#[cfg(test)]
mod tests;
mod view;

use std::io::{self, IsTerminal};
use std::sync::mpsc::Receiver;

use anyhow::Context;
use ratatui::DefaultTerminal;

use input::{Input, Located};
use program::exit::Misuse;
use query::Daemon;
use view::View;

pub fn run(daemon: Daemon) -> anyhow::Result<()> {
    let status = daemon.connect()?.status()?;
    if !io::stdout().is_terminal() {
        return Err(Misuse("top needs a terminal; for a pipe, use `list` or `watch`".into()).into());
    }
    let coloured = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    // Signals are caught before the terminal is changed. A panic restores it through ratatui's hook.
    let located = Located::default();
    let (sender, inputs) = input::from_daemon_and_signals(daemon, located.clone())?;
    let outcome =
        ratatui::try_init().context("cannot take over the terminal").and_then(|terminal| {
            input::add_terminal(sender);
            Ok(show(terminal, View::new(status, coloured), &inputs, &located)?)
        });
    // This fails only once the terminal is gone.
    let _ = ratatui::try_restore();
    outcome
}

fn show(
    mut terminal: DefaultTerminal,
    mut view: View,
    inputs: &Receiver<Input>,
    located: &Located,
) -> io::Result<()> {
    loop {
        terminal.draw(|frame| screen::draw(frame, &mut view))?;
        located.set(view.locate.as_ref().map(|locate| locate.network.bssid));
        let first = inputs.recv().unwrap_or(Input::Quit);
        for input in std::iter::once(first).chain(inputs.try_iter()) {
            if view.take(input).is_break() {
                return Ok(());
            }
        }
    }
}
