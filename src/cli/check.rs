//! `riverbed check`: validate a case and describe it, without solving.

use riverbed_case::{Case, Changes, Method};
use riverbed_discretization::{Composition, Model};
use riverbed_parallel::{Communicator, ThreadPool};
use riverbed_solver::Subdomain;

use super::input::Input;
use super::report::{counted, further_table, heading, pore_spaces, print, table};
use crate::driver::{self, Job, Machine, Plan, Strategy, memory};
use crate::error::Error;

/// The cells' data are checked only if the case needs less than this fraction of the memory. Otherwise the run
/// checks them.
const MEMORY_FRACTION_FOR_CHECK: f64 = 0.5;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  riverbed check case.json --refine 3 --ranks 64")]
pub struct Options {
    #[command(flatten)]
    input: Input,
    /// Plan for this many ranks
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    ranks: u32,
}

pub fn run(options: &Options) -> Result<(), Error> {
    let Input { case, refine, set } = options.input.clone();
    let model = driver::build_model(Case::load(&case, &Changes { refine, set }))?;
    // A run on one rank is assumed to have no launcher, and so a thread on every core.
    let threads = if options.ranks == 1 { ThreadPool::cores() } else { 1 };
    let strategy = choose_strategy(&model, options.ranks as usize, threads)?;
    let splits = &strategy.splits;
    let needed = strategy.memory(&model, options.ranks as usize);
    let available =
        memory::tightest_limit(&Communicator::serial()).map_or(f64::INFINITY, |limit| limit.bytes);
    let ranges = if needed < MEMORY_FRACTION_FOR_CHECK * available {
        check_data(&model, strategy.clone())?
    } else {
        log::warn!(
            "the case needs {} and this machine has {}, so the cells' data are not checked",
            memory::show(needed),
            memory::show(available)
        );
        vec![None; model.case.blocks.len()]
    };

    let subdomains =
        |block: usize| model.parts_of(block).next().map_or(0, |part| splits[part].iter().product::<usize>());
    let blocks = model.case.blocks.iter().enumerate().map(|(position, block)| {
        let parts = || model.parts_of(position);
        let cells = parts().map(|part| model.bodies[part].cells_and_faces().0).sum();
        let counts = [cells, parts().map(|part| model.unknowns(part)).sum(), subdomains(position)]
            .map(|count: usize| count.to_string());
        let physics = if block.materials.len() > 1 { "materials" } else { block.materials[0].physics.name() };
        let range = ranges[position].map(|[least, greatest]| format!("{least:.4e} to {greatest:.4e}"));
        [block.name.clone(), physics.into()].into_iter().chain(counts).chain(range).collect()
    });
    print(&table(
        [heading(&["block", "physics", "cells", "unknowns", "subdomains", "K"])].into_iter().chain(blocks),
    ));
    print(&further_table(&["material", "physics", "cells", "share"], material_rows(&model)));
    let labels =
        model.case.blocks.iter().flat_map(|block| block.image_labels.iter().map(move |label| (block, label)));
    let labels = labels.map(|(block, (label, share))| {
        vec![block.name.clone(), label.to_string(), format!("{:.3}%", 100.0 * share)]
    });
    print(&further_table(&["image of", "label", "share"], labels));
    print(&further_table(&["interface", "mortar", "unknowns"], interface_rows(&model)));
    pore_spaces(&model).for_each(|sentence| print(&format!("\nThe {sentence}.\n")));
    print(&format!(
        "\nThe case is valid: {}D, {}, {}.\nMethod: {}.\nEstimated memory: {} on {}.\n",
        model.dimension,
        counted(model.total_unknowns(), "unknown"),
        counted((0..model.case.blocks.len()).map(subdomains).sum::<usize>(), "subdomain"),
        describe_method(&model, strategy.method, options.ranks as usize, threads),
        memory::show(needed),
        counted(options.ranks, "rank")
    ));
    Ok(())
}

/// What a run would take. The memory enters the choice only for one rank, since several may be on other machines.
fn choose_strategy(model: &Model, ranks: usize, threads: usize) -> Result<Strategy, Error> {
    if ranks == 1 {
        let (comm, pool) = (&Communicator::serial(), &ThreadPool::new(threads));
        return Machine::new(comm, pool).strategy(model, 1);
    }
    driver::check_method(model)?;
    Strategy::missed_gain(model, ranks, threads).inspect(|gain| log::warn!("{gain}"));
    Ok(Strategy::choose(model, ranks, threads))
}

fn material_rows(model: &Model) -> impl Iterator<Item = Vec<String>> {
    let blocks = model
        .case
        .blocks
        .iter()
        .enumerate()
        .filter_map(|(position, block)| Some((block, model.composition(position)?)));
    blocks.flat_map(|(block, Composition { cells, volumes, .. })| {
        let total: f64 = volumes.iter().sum();
        block.materials.iter().zip(cells).zip(volumes).map(move |((own, cells), volume)| {
            vec![
                own.name.clone(),
                own.physics.name().into(),
                cells.to_string(),
                format!("{:.3}%", 100.0 * volume / total),
            ]
        })
    })
}

/// The interfaces between blocks, and then those between materials.
fn interface_rows(model: &Model) -> impl Iterator<Item = Vec<String>> {
    let blocks = &model.case.blocks;
    let of_blocks = model
        .case_interfaces()
        .into_iter()
        .map(|(pair, parts)| (pair.map(|block| &blocks[block].name[..]), model.describe_mortar(&parts)));
    let of_materials = blocks.iter().enumerate().flat_map(|(position, block)| {
        let contacts = model.composition(position).into_iter().flat_map(|composition| &composition.contacts);
        contacts.map(|own| {
            (
                own.materials.map(|material| &block.materials[usize::from(material)].name[..]),
                own.describe_mortar(),
            )
        })
    });
    of_blocks
        .chain(of_materials)
        .map(|(names, (mortar, unknowns))| vec![names.join(" | "), mortar.into(), unknowns.to_string()])
}

/// The method's name and, if the program has chosen it, the memory of the other.
fn describe_method(model: &Model, method: Method, ranks: usize, threads: usize) -> String {
    match Strategy::alternative(model, method, ranks, threads) {
        None => method.name().into(),
        Some(other) => format!(
            "{}, chosen automatically; {} would need {}",
            method.name(),
            other.method.name(),
            memory::show(other.memory(model, ranks))
        ),
    }
}

/// Assembles every subdomain whose data vary, which evaluates and checks all that a run would. Returns the range of K in each
/// block of the case.
fn check_data(model: &Model, strategy: Strategy) -> Result<Vec<Option<[f64; 2]>>, Error> {
    let (comm, mut ranges) = (&Communicator::serial(), vec![None; model.case.blocks.len()]);
    let plan = Plan::new(model, comm, strategy)?;
    for subdomain in (Job { model, plan: &plan, comm, pool: &ThreadPool::new(1) }).subdomains()? {
        if !model.has_constant_data(subdomain.block()) {
            subdomain.assemble().map_err(Error::input)?;
        }
        let own = subdomain.permeability_range().map_err(Error::input)?;
        let range: &mut Option<[f64; 2]> = &mut ranges[model.case_block(subdomain.block())];
        *range = range.iter().chain(&own).copied().reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
    }
    Ok(ranges)
}
