//! Writes the man pages and shell completions of the programs into a directory, for packagers.

use std::path::PathBuf;
use std::{env, fs, io};

use clap::CommandFactory;
use clap_complete::Shell;

fn main() -> io::Result<()> {
    let root = PathBuf::from(env::args_os().nth(1).unwrap_or_else(|| ".".into()));
    let directory = |name: &str| fs::create_dir_all(root.join(name)).map(|()| root.join(name));
    let (client, daemon) = (cli::Cli::command(), daemon::Args::command());
    clap_mangen::generate_to(client.clone(), directory("man")?)?;
    clap_mangen::Man::new(daemon.clone()).section("8").generate_to(directory("man")?)?;
    let relay = relay::Args::command();
    clap_mangen::generate_to(relay.clone(), directory("man")?)?;
    for mut program in [client, daemon, relay] {
        let name = program.get_name().to_owned();
        for shell in [Shell::Bash, Shell::Zsh, Shell::Fish] {
            clap_complete::generate_to(shell, &mut program, &name, directory(&shell.to_string())?)?;
        }
    }
    Ok(())
}
