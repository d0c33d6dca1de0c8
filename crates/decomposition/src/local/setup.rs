//! Assembling and factoring a rank's subdomains, once for all that have the same matrix.

use std::collections::HashMap;
use std::mem::take;
use std::sync::{Mutex, PoisonError};

use riverbed_linalg::Spring;

use super::analysis::Analysis;
use super::operator::Operator;
use super::{Data, Local};
use crate::cache::{Cache, Key};
use crate::chores::Chores;
use crate::ranks::Ranks;
use crate::subdomain::{LocalProblem, Role, Subdomain, Trace};
use crate::workers::Workers;

/// The subdomains, each with the terms of its B. Where any rank meets bad data, all return the first message.
pub(crate) fn set_up(
    ranks: &Ranks,
    workers: &Workers,
    own: &[impl Subdomain],
) -> Result<Vec<(Local, Vec<Trace>)>, String> {
    // Per key, one subdomain and the outline of its matrix.
    let outlines = Mutex::new(HashMap::new());
    let outline = |index: usize| {
        let mut problem = own[index].outline()?;
        let roles = Role::to_bytes(&problem.roles);
        let springs: Vec<_> = problem.springs.iter().map(Spring::to_reals).collect();
        let key = problem.interior.with(&roles).with(&problem.places).with(&problem.entries).with(&springs);
        // The work of a factor is about its unknowns times its largest front.
        let cost = problem.roles.len() * (1 + problem.roles.iter().filter(|role| !role.is_free()).count());
        let (load, given, traces) =
            (take(&mut problem.load), take(&mut problem.given), take(&mut problem.traces));
        let data = Data { load, given, traces, datum: problem.datum };
        outlines.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_insert((index, problem));
        Ok((key, cost, data))
    };
    let subdomains = ranks.all_or_first_error(workers.map(own.len(), outline))?;
    let mut outlines = outlines.into_inner().unwrap_or_else(PoisonError::into_inner);

    let keys = subdomains.iter().map(|&(key, ..)| key).collect();
    let chores = Chores::share_out(ranks, keys, |index| subdomains[index].1);
    let jobs = chores.own.iter().filter_map(|&index| outlines.remove_entry(&subdomains[index].0)).collect();
    drop(outlines);
    let analyses = Cache::default();
    let made =
        workers.consume(jobs, |_, (key, (index, problem))| factor(&own[index], problem, key, &analyses));
    drop(analyses);
    let operators = chores.finish(ranks, ranks.all_or_first_error(made)?);

    let pairs = operators.into_iter().zip(subdomains).collect();
    Ok(workers.consume(pairs, |_, (operator, (.., data))| Local::new(operator, data)))
}

fn factor(
    subdomain: &impl Subdomain,
    mut problem: LocalProblem,
    key: Key,
    analyses: &Cache<Analysis>,
) -> Result<Operator, String> {
    subdomain.fill(&mut problem)?;
    let pattern = Key::default().with(&Role::to_bytes(&problem.roles)).with(&problem.places);
    let analysis = analyses.get(pattern, || Analysis::new(&problem, subdomain.elimination_order(&problem)));
    problem.places = Vec::new();
    Ok(Operator::new(key, &analysis, &problem))
}
