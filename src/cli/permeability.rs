//! `riverbed permeability`: the permeability tensor of a sample, from a case or straight from an image.

use std::path::PathBuf;

use riverbed_case::{Case, Changes};
use riverbed_output::write_atomically;
use serde_json::{Value, json};

use super::input::Input;
use super::launch::Launch;
use super::report::{further_table, number, pore_spaces, print};
use super::resources::Resources;
use crate::driver::{self, Sides, Upscaled, Upscaling};
use crate::error::{Error, ErrorKind, agree};

/// The version of the format of `permeability.json`.
const FORMAT: u32 = 1;
/// One millidarcy in m².
const MILLIDARCY: f64 = 9.869233e-16;

#[derive(clap::Args)]
#[command(mut_arg("case", |arg| arg.help("A case file, or an image").value_name("CASE|IMAGE")), after_help = "\
Examples:
  riverbed permeability scan.tif --voxel 5.3e-6 --free 0
  riverbed permeability scan.raw --voxel 5.3e-6 --free 0 --shape 200,200,200
  mpirun -n 4 riverbed permeability sample.json --sides periodic")]
pub struct Options {
    #[command(flatten)]
    input: Input,
    /// The conditions on the sample's sides
    #[arg(long, value_enum, default_value = "sealed")]
    sides: Sides,
    /// For an image: the size of a voxel in metres, or one for each axis
    #[arg(long, value_name = "SIZE", value_delimiter = ',')]
    voxel: Vec<f64>,
    /// For an image: the labels of the pores. All others are solid
    #[arg(
        long,
        value_name = "LABEL",
        value_delimiter = ',',
        allow_negative_numbers = true,
        requires = "voxel"
    )]
    free: Vec<f64>,
    /// For a raw image: its voxels along each axis
    #[arg(long, value_name = "NX,NY,NZ", value_delimiter = ',', requires = "voxel")]
    shape: Vec<u64>,
    /// For a raw image: the type of its values [default: uint8]
    #[arg(long = "type", value_name = "TYPE", requires = "voxel")]
    value_type: Option<String>,
    /// The folder for permeability.json [default: out/CASE]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    resources: Resources,
}

pub fn run(options: &Options, launch: &Launch) -> Result<(), Error> {
    let (folder, pool) = (options.input.folder(options.out.as_deref(), ""), &options.resources.pool(launch));
    let machine = launch.machine(pool);
    let mut sample = Upscaling::new(machine, options.case(launch)?, options.sides)?;
    let cannot_write =
        |error| Error::new(ErrorKind::Output, format!("cannot create {}: {error}", folder.display()));
    launch.on_root(|| std::fs::create_dir_all(&folder).map_err(cannot_write))?;
    pore_spaces(&sample.all_sides_open()?).for_each(|sentence| log::info!("{sentence}"));

    let Upscaled { permeability, iterations } = sample.solve(|model, loads| {
        options.resources.strategy(machine, model, Some(machine.strategy(model, loads)?))
    })?;
    let millidarcy: Vec<Vec<f64>> =
        permeability.iter().map(|row| row.iter().map(|k| k / MILLIDARCY).collect()).collect();
    let (path, porosity) = (folder.join("permeability.json"), sample.porosity());
    let result = json!({
        "format": FORMAT, "version": env!("CARGO_PKG_VERSION"), "sides": options.sides, "permeability": permeability,
        "millidarcy": millidarcy, "porosity": porosity, "iterations": iterations,
    });
    launch.on_root(|| {
        print(&format!("Permeability with {} sides\n", result["sides"].as_str().unwrap_or_default()));
        print(&(tensor("m²", &permeability) + &tensor("mD", &millidarcy)));
        write_atomically(&path, format!("{result:#}\n")).map_err(Error::output)?;
        let porosity =
            porosity.map(|porosity| format!("The porosity is {porosity:.5}. ")).unwrap_or_default();
        print(&format!("\n{porosity}Results are in {}\n", path.display()));
        Ok(())
    })
}

fn tensor(unit: &str, rows: &[Vec<f64>]) -> String {
    let names = &[unit, "x", "y", "z"][..=rows.len()];
    let row = |(name, row): (&&str, &Vec<f64>)| {
        [name.to_string()].into_iter().chain(row.iter().copied().map(number)).collect()
    };
    further_table(names, names[1..].iter().zip(rows).map(row))
}

impl Options {
    /// It is collective.
    fn case(&self, launch: &Launch) -> Result<Case, Error> {
        let Input { case: path, refine, set } = self.input.clone();
        let changes = &Changes { refine, set };
        if !self.voxel.is_empty() {
            return agree(
                &launch.comm,
                Case::from_value(self.image_case()?, "".as_ref(), changes).map_err(Error::input),
            );
        } else if riverbed_case::has_image_extension(&path) {
            return Err(Error::input(format!(
                "{}: an image needs --voxel SIZE, in metres, and --free LABEL",
                path.display()
            )));
        }
        driver::load_case(&launch.comm, &path, changes)
    }

    /// The case of an image whose voxels are either free or solid. K does not depend on the viscosity.
    fn image_case(&self) -> Result<Value, Error> {
        let path = &self.input.case;
        let file = path
            .to_str()
            .ok_or_else(|| Error::input(format!("{}: the path is not Unicode", path.display())))?;
        let voxel = if let [size] = self.voxel[..] { json!(size) } else { json!(self.voxel) };
        let shape = (!self.shape.is_empty()).then_some(&self.shape);
        let materials = (!self.free.is_empty())
            .then(|| json!([{ "name": "pore", "physics": "stokes", "labels": self.free }]));
        let image = json!({ "file": file, "voxel": voxel, "shape": shape, "type": self.value_type });
        Ok(
            json!({ "viscosity": 1e-3, "blocks": [{ "name": "sample", "physics": "solid", "image": image, "materials": materials }] }),
        )
    }
}
