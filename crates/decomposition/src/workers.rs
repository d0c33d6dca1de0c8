//! Threads over a rank's subdomains.

use rayon::prelude::*;

/// The threads of one rank.
#[derive(Debug, Default)]
pub struct Workers(Option<rayon::ThreadPool>);

impl Workers {
    /// That many threads. With one, or where none can be started, the caller does the work.
    pub fn new(threads: usize) -> Self {
        Self((threads > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok()).flatten())
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.0.as_ref().map_or(1, rayon::ThreadPool::current_num_threads)
    }

    /// The results of `work` for `0..count`, in order.
    pub fn map<T: Send>(&self, count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
        match &self.0 {
            Some(pool) if count > 1 => pool.install(|| (0..count).into_par_iter().map(&work).collect()),
            _ => (0..count).map(work).collect(),
        }
    }

    /// Lets `work` change each item, given with its position.
    pub fn each<T: Send>(&self, items: &mut [T], work: impl Fn(usize, &mut T) + Sync) {
        match &self.0 {
            Some(pool) if items.len() > 1 => pool.install(|| items.par_iter_mut().enumerate().for_each(|(i, item)| work(i, item))),
            _ => items.iter_mut().enumerate().for_each(|(i, item)| work(i, item)),
        }
    }
}
