//! Ranks that are threads of one process. Tests use them to try a distributed algorithm on thousands of inputs.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use crate::communicator::Communicator;
use crate::transport::{Reduction, Transport};

/// One rank's ends of the channels to and from each rank.
#[derive(Default)]
struct Channels {
    rank: usize,
    to: Vec<Sender<Vec<u64>>>,
    from: Vec<Receiver<Vec<u64>>>,
}

impl Communicator {
    /// Runs `work` on that many ranks, each a thread, and returns their results. If one panics, or leaves out a
    /// collective call, those that wait for it panic too.
    pub fn on_threads<T: Send>(size: usize, work: impl Fn(&Self) -> T + Sync) -> Vec<T> {
        let mut all: Vec<_> = (0..size).map(|rank| Channels { rank, ..Channels::default() }).collect();
        for (from, to) in (0..size).flat_map(|from| (0..size).map(move |to| (from, to))) {
            let (sender, receiver) = channel();
            all[from].to.push(sender);
            all[to].from.push(receiver);
        }
        let work = &work;
        thread::scope(|scope| {
            let start = |(rank, channels)| scope.spawn(move || work(&Self::over(channels, rank, size)));
            let threads: Vec<_> = all.into_iter().enumerate().map(start).collect();
            threads.into_iter().map(|thread| thread.join().expect("no rank panics")).collect()
        })
    }
}

impl Transport for Channels {
    fn all_reduce(&self, values: &mut [f64], reduction: Reduction) {
        let own: Vec<u64> = values.iter().map(|value| value.to_bits()).collect();
        let all = self.all_to_all(&vec![own; self.to.len()]);
        for (index, value) in values.iter_mut().enumerate() {
            let terms = all.iter().map(|words| f64::from_bits(words[index]));
            *value = match reduction {
                Reduction::Sum => terms.sum(),
                Reduction::Max => terms.fold(f64::NEG_INFINITY, f64::max),
            };
        }
    }

    fn broadcast(&self, root: usize, words: &mut [u64]) {
        if self.rank == root {
            (0..self.to.len()).for_each(|to| self.send(to, words));
        }
        words.copy_from_slice(&self.receive(root));
    }

    fn gather(&self, words: &[u64]) -> Vec<Vec<u64>> {
        self.send(0, words);
        (0..if self.rank == 0 { self.from.len() } else { 0 }).map(|from| self.receive(from)).collect()
    }

    fn send(&self, to: usize, words: &[u64]) {
        self.to[to].send(words.to_vec()).expect("the receiver is still running");
    }

    fn receive(&self, from: usize) -> Vec<u64> {
        self.from[from].recv().expect("the sender is still running")
    }

    fn all_to_all(&self, messages: &[Vec<u64>]) -> Vec<Vec<u64>> {
        messages.iter().enumerate().for_each(|(to, words)| self.send(to, words));
        (0..self.from.len()).map(|from| self.receive(from)).collect()
    }

    fn all_gather_on_node(&self, words: &[u64]) -> Vec<Vec<u64>> {
        self.all_to_all(&vec![words.to_vec(); self.to.len()])
    }

    fn exchange(&self, sent: Vec<(usize, &[u64])>, received: Vec<(usize, &mut [u64])>) {
        sent.into_iter().for_each(|(to, words)| self.send(to, words));
        received.into_iter().for_each(|(from, words)| words.copy_from_slice(&self.receive(from)));
    }
}
