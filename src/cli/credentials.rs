//! `credentials`.

use std::path::PathBuf;

use anyhow::Result;

use crate::session::{bad_input, display::note};

#[derive(clap::Args)]
pub struct Args {
    /// Where to write token, cert.pem and key.pem
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    /// A name or address by which browsers and curl will reach the coordinator. Workers need none
    #[arg(long = "host", value_name = "NAME")]
    hosts: Vec<String>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let directory = self.directory.display();
        ::coordinator::create_credentials(&self.directory, &self.hosts)
            .map_err(|error| bad_input(format!("cannot write credentials to {directory}: {error}")))?;
        note(format!(
            "Wrote token, cert.pem and key.pem. Only the coordinator needs key.pem. Pass every command\n  \
             --token-file {directory}/token --tls {directory}"
        ));
        Ok(())
    }
}
