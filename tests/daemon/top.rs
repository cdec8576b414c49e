//! `beaconwatch top` in a real terminal.

use std::fs;

use rustix::process::Signal;

use crate::site::{Site, eventually};

/// A tmux server of its own, with one window that runs `top` and then reports on the terminal.
struct Terminal<'a>(&'a Site);

impl<'a> Terminal<'a> {
    fn with_top(site: &'a Site) -> Self {
        let script = "before=$(stty -g); sh -c 'echo $$ >pid; exec beaconwatch top'
                      echo ended $? $([ $before = $(stty -g) ] && echo restored); read -r";
        fs::write(site.path("script"), script).unwrap();
        let terminal = Self(site);
        terminal.tmux("-u -f /dev/null new-session -d -x 80 -y 24 bash script");
        terminal.wait_for("Harbour Office");
        terminal
    }

    fn tmux(&self, arguments: &str) -> String {
        self.0.output(&format!("tmux -S tmux {arguments}"))
    }

    fn wait_for(&self, text: &str) {
        eventually(text, || self.tmux("capture-pane -p").contains(text));
    }

    fn assert_restored(&self) {
        self.wait_for("ended 0 restored");
        assert_eq!(self.tmux("display -p '#{alternate_on} #{cursor_flag}'"), "0 1\n");
    }
}

impl Drop for Terminal<'_> {
    fn drop(&mut self) {
        let _ = self.0.shell("tmux -S tmux kill-server").output();
    }
}

#[test]
fn top_survives_a_resize_and_a_restart_of_the_daemon() {
    let site = Site::new();
    let mut daemon = site.start();
    let terminal = Terminal::with_top(&site);
    terminal.tmux("resize-window -x 150 -y 40");
    terminal.wait_for("Key management");
    terminal.tmux("send-keys l");
    terminal.wait_for("strongest");
    daemon.stop(Signal::TERM);
    terminal.wait_for("not heard for");
    terminal.wait_for("trying again");
    site.configure("sensor = 'cellar'");
    let _daemon = site.start();
    terminal.wait_for("cellar");
    terminal.tmux("send-keys q");
    terminal.assert_restored();
}

#[test]
fn top_restores_the_terminal_when_it_is_interrupted_or_terminated() {
    for end in ["tmux -S tmux send-keys C-c", "kill $(cat pid)"] {
        let site = Site::new();
        let _daemon = site.start();
        let terminal = Terminal::with_top(&site);
        site.output(end);
        terminal.assert_restored();
    }
}
