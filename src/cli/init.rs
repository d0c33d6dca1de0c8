//! `riverbed init`: write an example case, with the files that it needs.

use std::fs::{self, File};
use std::io::Write;

use serde_json::Value;

use super::report::print;
use crate::error::{Error, ErrorKind};

/// The name and the contents of a file of `cases/` that is compiled into the program.
type EmbeddedFile = (&'static str, &'static str);

macro_rules! embed {
    ($($file:literal),+) => {
        &[$(($file, include_str!(concat!("../../cases/", $file)))),+]
    };
}

/// The examples, in the order in which they are listed.
const EXAMPLES: [Example; 16] = [
    Example(embed!["channels.json"]),
    Example(embed!["seepage-si.json"]),
    Example(embed!["river-bed.json", "river-bed.msh"]),
    Example(embed!["well-field.json"]),
    Example(embed!["many-blocks.json"]),
    Example(embed!["pleated-filter.json"]),
    Example(embed!["conduit.json"]),
    Example(embed!["vuggy-rock.json"]),
    Example(embed!["cylinder-array.json"]),
    Example(embed!["convergence.json"]),
    Example(embed!["convergence-p1.json"]),
    Example(embed!["obstacle.json"]),
    Example(embed!["spe10.json"]),
    Example(embed!["convergence-3d.json"]),
    Example(embed!["obstacle-3d.json"]),
    Example(embed!["spe10-3d.json"]),
];

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  riverbed init\n  riverbed init channels")]
pub struct Options {
    /// The example to write, as NAME.json in the current folder
    name: Option<String>,
}

pub fn run(options: &Options) -> Result<(), Error> {
    let Some(name) = &options.name else {
        print(&listing());
        return Ok(());
    };
    let example = find(name.strip_suffix(".json").unwrap_or(name))?;
    example.write()?;
    print(&example.next_steps());
    Ok(())
}

fn listing() -> String {
    let width = EXAMPLES.iter().map(|example| example.name().len()).max().unwrap_or(0);
    let row = |example: &Example| {
        format!("{:width$}  {}\n", example.name(), example.case()["description"].as_str().unwrap_or(""))
    };
    EXAMPLES.iter().map(row).collect::<String>() + "\nWrite one to NAME.json with: riverbed init NAME\n"
}

fn find(name: &str) -> Result<Example, Error> {
    EXAMPLES.into_iter().find(|example| example.name() == name).ok_or_else(|| {
        let alternatives = riverbed_case::alternatives(name, EXAMPLES.map(Example::name));
        Error::input(format!("there is no example {name:?}{alternatives}"))
    })
}

/// A case file, followed by the files that it refers to.
#[derive(Clone, Copy)]
struct Example(&'static [EmbeddedFile]);

impl Example {
    fn name(self) -> &'static str {
        self.0[0].0.trim_end_matches(".json")
    }

    fn case(self) -> Value {
        serde_json::from_str(self.0[0].1).expect("the shipped cases are strict JSON")
    }

    /// Writes all of the files or none, and never overwrites one. An existing file is an error, unless it is
    /// a supporting file, such as a mesh, with exactly the contents that would be written.
    fn write(self) -> Result<(), Error> {
        let is_identical =
            |(file, text): &EmbeddedFile| fs::read(file).is_ok_and(|bytes| bytes == text.as_bytes());
        let to_write = self.0[..1].iter().chain(self.0[1..].iter().filter(|file| !is_identical(file)));
        let mut created = Vec::new();
        for &(file, text) in to_write {
            let written = File::create_new(file).and_then(|mut opened| {
                created.push(file);
                opened.write_all(text.as_bytes())?;
                riverbed_output::close(opened)
            });
            let Err(cause) = written else { continue };
            for file in created {
                fs::remove_file(file).unwrap_or_else(|cause| log::warn!("cannot remove {file}: {cause}"));
            }
            let message = match cause.kind() {
                std::io::ErrorKind::AlreadyExists => {
                    format!("{file} already exists, so nothing was written; move it, or use another folder")
                }
                _ => format!("cannot write {file}: {cause}"),
            };
            return Err(Error::new(ErrorKind::Output, message));
        }
        Ok(())
    }

    /// Tells the user what was written, and which commands to try next.
    fn next_steps(self) -> String {
        let (name, case) = (self.name(), self.case());
        let blocks = case["blocks"].as_array().map_or(&[][..], Vec::as_slice);
        let files: Vec<_> = self.0.iter().map(|&(file, _)| file).collect();
        let mut text = format!("Wrote {}.\n", files.join(" and "));
        if blocks.iter().any(|block| block["permeability"]["format"] == "spe10") {
            text += "It reads spe_perm.dat, from data set 2 of SPE's Tenth Comparative Solution Project. \
                     Put that file in the same folder as the case.\n";
        }
        text += &format!(
            "\nNext:\n  riverbed check {name}.json\n  riverbed run {name}.json\n  riverbed plot out/{name}\n"
        );
        if blocks.iter().any(|block| block["exact"].is_object()) {
            text += &format!("  riverbed converge {name}.json --levels 3\n");
        }
        text
    }
}
