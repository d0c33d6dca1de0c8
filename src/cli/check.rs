//! `riverbed check`: validate a case and describe it, without solving.

use riverbed_case::{Case, Changes, Method};
use riverbed_discretization::Model;
use riverbed_geometry::BlockId;
use riverbed_parallel::{Communicator, ThreadPool};
use riverbed_solver::Subdomain;

use super::input::Input;
use super::report::{counted, heading, print, table};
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
    let available = memory::available().into_iter().flatten().fold(f64::INFINITY, f64::min);
    let ranges = if needed < MEMORY_FRACTION_FOR_CHECK * available {
        check_data(&model, strategy.clone())?
    } else {
        log::warn!(
            "the case needs {} and this machine has {}, so the cells' data are not checked",
            memory::show(needed),
            memory::show(available)
        );
        vec![None; splits.len()]
    };

    let name = |block: BlockId| model.name(block).to_owned();
    let subdomains = |block: BlockId| splits[block].iter().product::<usize>();
    let blocks = model.block_ids().map(|block| {
        let physics = if model.is_stokes(block) { "stokes" } else { "darcy" };
        let counts = [model.bodies[block].cells_and_faces().0, model.unknowns(block), subdomains(block)]
            .map(|count| count.to_string());
        let range = ranges[block].map(|[least, greatest]| format!("{least:.4e} to {greatest:.4e}"));
        [name(block), physics.into()].into_iter().chain(counts).chain(range).collect()
    });
    print(&table(
        [heading(&["block", "physics", "cells", "unknowns", "subdomains", "K"])].into_iter().chain(blocks),
    ));
    let interfaces = model.interface_ids().map(|interface| {
        let (mortar, unknowns) = model.describe_mortar(interface);
        vec![model.interfaces[interface].blocks.map(name).join(" | "), mortar.into(), unknowns.to_string()]
    });
    if !model.interfaces.is_empty() {
        print(&format!(
            "\n{}",
            table([heading(&["interface", "mortar", "unknowns"])].into_iter().chain(interfaces))
        ));
    }
    print(&format!(
        "\nThe case is valid: {}D, {}, {}.\nMethod: {}.\nEstimated memory: {} on {}.\n",
        model.dimension,
        counted(model.total_unknowns(), "unknown"),
        counted(model.block_ids().map(subdomains).sum::<usize>(), "subdomain"),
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
        return Machine { comm, pool, ranks_on_node: 1 }.strategy(model, 1);
    }
    driver::check_method(model)?;
    Strategy::missed_gain(model, ranks, threads).inspect(|gain| log::warn!("{gain}"));
    Ok(Strategy::choose(model, ranks, threads))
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

/// Assembles every subdomain, which evaluates and checks all the data that a run would. Returns the range of K
/// in each block.
fn check_data(model: &Model, strategy: Strategy) -> Result<Vec<Option<[f64; 2]>>, Error> {
    let (comm, mut ranges) = (&Communicator::serial(), vec![None; model.bodies.len()]);
    let plan = Plan::new(model, comm, strategy)?;
    for subdomain in (Job { model, plan: &plan, comm, pool: &ThreadPool::new(1) }).subdomains()? {
        let own = subdomain.assemble().and_then(|_| subdomain.permeability_range()).map_err(Error::input)?;
        let range: &mut Option<[f64; 2]> = &mut ranges[subdomain.block()];
        *range = range.iter().chain(&own).copied().reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
    }
    Ok(ranges)
}
