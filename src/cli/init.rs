//! `riverbed init`: write an example case.

use std::io::Write;

use super::print;
use crate::error::{Error, ErrorKind};

const EXAMPLES: [(&str, &str); 1] = [("convergence", include_str!("../../cases/convergence.json"))];

#[derive(clap::Args)]
pub struct Options {
    /// The example; it goes to NAME.json
    name: Option<String>,
}

pub fn run(options: &Options) -> Result<(), Error> {
    let Some(name) = &options.name else {
        EXAMPLES.iter().for_each(|(name, _)| print(&format!("{name}\n")));
        return Ok(());
    };
    let example = EXAMPLES.iter().find(|example| example.0 == name);
    let (_, text) = example.ok_or_else(|| Error::input(format!("there is no example {name:?}")))?;
    let written = std::fs::File::create_new(format!("{name}.json"))
        .and_then(|mut file| file.write_all(text.as_bytes()));
    written.map_err(|error| Error::new(ErrorKind::Output, format!("cannot write {name}.json: {error}")))
}
