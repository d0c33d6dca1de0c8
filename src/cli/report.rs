//! The tables and lines that the commands print on the terminal.

use std::io::Write;
use std::path::Path;

use riverbed_case::Method;
use riverbed_case::{Block, Permeability};
use riverbed_discretization::{AxisNames, Composition, Coordinates, Model};
use riverbed_geometry::Finding;

use crate::driver::{Job, memory};
use crate::summary::Summary;

/// Writes to standard output. Errors are ignored, since a reader such as `head` may close the pipe early.
pub fn print(text: &str) {
    let _ = std::io::stdout().lock().write_all(text.as_bytes());
}

/// A table in a report shows at most this many rows; the summary has them all.
const MAX_ROWS: usize = 40;

/// √K is about the width of a pore. Model problems make it up to a few times the block's length, so only a
/// ratio above this suggests a wrong unit.
const MAX_PORE_TO_BLOCK_RATIO: f64 = 30.0;

/// A count with its noun in the singular or the plural: "1 rank", "2,048 ranks".
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count: u64 = count.try_into().unwrap_or(u64::MAX);
    format!("{} {noun}{}", indicatif::HumanCount(count), if count == 1 { "" } else { "s" })
}

/// Aligns rows in columns. The first column is aligned to the left, and the others to the right.
pub fn table(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    // A name may hold control characters, which must not reach the terminal.
    let printable = |cell: String| {
        cell.chars().map(|letter| if letter.is_control() { '\u{fffd}' } else { letter }).collect::<String>()
    };
    let rows: Vec<Vec<String>> =
        rows.into_iter().map(|row| row.into_iter().map(printable).collect()).collect();
    let (shown, hidden) = rows.split_at(rows.len().min(MAX_ROWS));
    let width = |column: usize| {
        shown.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let mut text = String::new();
    for row in shown {
        let cell = |(column, cell): (usize, &String)| {
            if column == 0 { format!("{cell:<0$}", width(0)) } else { format!("  {cell:>0$}", width(column)) }
        };
        text += row.iter().enumerate().map(cell).collect::<String>().trim_end();
        text.push('\n');
    }
    if hidden.is_empty() { text } else { format!("{text}and {} more\n", hidden.len()) }
}

/// A table's first row.
pub fn heading(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.to_owned()).collect()
}

/// The line that a run logs before it solves.
pub fn headline(job: Job<'_>) -> String {
    let Job { model, plan, comm, pool } = job;
    let threads =
        if pool.threads() > 1 { format!(" of {}", counted(pool.threads(), "thread")) } else { String::new() };
    let (blocks, subdomains) =
        (counted(model.case.blocks.len(), "block"), counted(plan.owners.len(), "subdomain"));
    let method = if plan.method == Method::Multigrid { ", by multigrid" } else { "" };
    format!("solving {blocks} in {subdomains} on {}{threads}{method}", counted(comm.size(), "rank"))
}

/// Logs each block's range of K, with a warning where that suggests a forgotten unit.
pub fn log_permeabilities(model: &Model, summary: &Summary) {
    let ranges = summary.blocks.0.iter().enumerate().filter_map(|(position, (name, block))| {
        Some((
            position,
            name,
            block.permeability_range?,
            model.bodies[model.parts_of(position).next()?].length(),
        ))
    });
    for (position, name, [least, greatest], length) in ranges.take(MAX_ROWS) {
        log::info!("block {name:?}: K along the axes from {least:.4e} to {greatest:.4e}");
        if greatest.sqrt() > MAX_PORE_TO_BLOCK_RATIO * length {
            let advice = unit_advice(&model.case.blocks[position]);
            log::warn!("block {name:?}: K = {greatest:.1e} means pores far wider than the block; {advice}");
        }
    }
}

/// What to check in a block whose K is too large for its size.
fn unit_advice(block: &Block) -> &'static str {
    let mut permeabilities = block.materials.iter().filter_map(|material| material.physics.permeability());
    if permeabilities.all(Permeability::has_unit) {
        "its \"unit\" gives K in m², so check that, any \"scale\", and that the block's lengths are in metres"
    } else {
        "if it is in millidarcy, give a field \"unit\": \"mD\", and multiply any other K by 9.869e-16"
    }
}

/// A sentence on the pore space of each block that lists materials.
pub fn pore_spaces(model: &Model) -> impl Iterator<Item = String> {
    let blocks = model.case.blocks.iter().enumerate().filter(|(_, block)| block.materials.len() > 1);
    blocks.take(MAX_ROWS).filter_map(|(position, block)| {
        let Composition { porosity, pore_space, .. } = model.composition(position)?;
        let axes: Vec<usize> = (0..model.dimension).filter(|&axis| pore_space.percolates[axis]).collect();
        let percolation = if axes.is_empty() {
            "does not percolate".into()
        } else {
            format!("percolates{}", AxisNames(axes))
        };
        let isolated =
            pore_space.isolated.map_or("nothing is isolated".into(), |Finding { count, place }| {
                format!(
                    "{:.3}% of what is not solid is isolated, in {}, the largest at {}",
                    100.0 * pore_space.isolated_volume / pore_space.volume,
                    counted(count, "closed pore"),
                    Coordinates::new(place, model.dimension)
                )
            });
        // It is 0 if the case gives none for its porous materials.
        let porosity =
            if *porosity > 0.0 { format!(" has a porosity of {porosity:.5} and") } else { String::new() };
        Some(format!("block {:?}{porosity} {percolation}; {isolated}", block.name))
    })
}

/// The tables of the materials, the planes and the wells, if the run has any.
fn further_results(summary: &Summary) -> String {
    let vector = |components: &[f64]| components.iter().copied().map(number).collect::<Vec<_>>().join(", ");
    let materials = summary.blocks.0.iter().flat_map(|(_, block)| &block.materials.0).map(|(name, own)| {
        vec![name.clone(), number(own.volume), vector(&own.mean_velocity), vector(&own.force)]
    });
    let planes =
        summary.planes.0.iter().map(|(name, own)| {
            vec![name.clone(), number(own.flux), number(own.forward), number(own.backward)]
        });
    let has_heads = summary.wells.0.iter().any(|(_, well)| well.head.is_some());
    let wells = summary.wells.0.iter().map(|(name, own)| {
        let level = own.head.or(own.pressure).unwrap_or(f64::NAN);
        vec![name.clone(), number(own.rate), number(level), format!("{:.0}%", 100.0 * own.open_fraction)]
    });
    further_table(&["material", "volume", "mean velocity", "force"], materials)
        + &further_table(&["plane", "flux", "forward", "backward"], planes)
        + &further_table(&["well", "rate", if has_heads { "head" } else { "pressure" }, "open"], wells)
}

/// A table after an empty line; nothing if it has no rows.
pub fn further_table(names: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut rows = rows.peekable();
    if rows.peek().is_none() {
        String::new()
    } else {
        format!("\n{}", table([heading(names)].into_iter().chain(rows)))
    }
}

/// A figure in a table. NaN stands for none.
pub fn number(value: f64) -> String {
    match value {
        0.0 => "0".to_owned(),
        _ if value.is_nan() => String::new(),
        _ => format!("{value:.5e}"),
    }
}

/// The report of a run: its convergence, each block's outflows, the interfaces' fluxes, any errors, and its cost.
pub fn results(summary: &Summary, folder: &Path) -> String {
    let Summary { solver, blocks, interfaces, cost, .. } = summary;
    let verdict = if solver.converged { "Converged in" } else { "NOT converged after" };
    let mut text = format!(
        "{verdict} {}, with a residual of {:.1e}.\n\n",
        counted(solver.iterations, "iteration"),
        solver.residual
    );

    // Blocks may have different named boundaries, so the table has a column for each name that any block has.
    let mut columns: Vec<&str> = Vec::new();
    for (side, _) in blocks.0.iter().take(MAX_ROWS).flat_map(|(_, block)| &block.outflow.0) {
        columns.extend((!columns.contains(&&side[..])).then_some(&side[..]));
    }
    let has_heads = blocks.0.iter().any(|(_, block)| block.heads.is_some());
    let header = [
        heading(&["block", if has_heads { "mean head" } else { "mean pressure" }]),
        columns.iter().map(|side| format!("out {side}")).collect(),
        heading(&["imbalance"]),
    ]
    .concat();
    text += &table([header].into_iter().chain(blocks.0.iter().map(|(name, block)| {
        let outflows = columns
            .iter()
            .map(|side| block.outflow.get(side).copied().map(number).unwrap_or_default())
            .collect();
        [
            vec![
                name.clone(),
                number(block.heads.as_ref().map_or(block.mean_pressure, |heads| heads.mean_head)),
            ],
            outflows,
            vec![format!("{:.0e}", block.mass_balance.relative).replace("0e0", "0")],
        ]
        .concat()
    })));
    let fluxes =
        interfaces.iter().map(|interface| vec![interface.between.join(" to "), number(interface.flux)]);
    text += &further_table(&["interface", "flux"], fluxes);
    text += &further_results(summary);
    let errors = blocks.0.iter().filter_map(|(name, block)| {
        let errors = block.errors.as_ref()?;
        Some(vec![name.clone(), format!("{:.2e}", errors.pressure), format!("{:.2e}", errors.velocity)])
    });
    text += &further_table(&["error in", "pressure", "velocity"], errors);
    let (unknowns, memory) = (counted(summary.unknowns, "unknown"), memory::show(cost.peak_memory.total));
    text + &format!(
        "\n{unknowns} in {:.2} s and {memory}. Results are in {}\n",
        cost.seconds,
        folder.display()
    )
}
