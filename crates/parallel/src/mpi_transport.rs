//! The MPI calls behind a [`Communicator`](crate::Communicator).

use mpi::Count;
use mpi::collective::SystemOperation;
use mpi::datatype::{Partition, PartitionMut};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};

use crate::transport::{Reduction, Transport};

/// Longer arrays are sent in several messages, so that even the size in bytes fits MPI's 32-bit count.
const MAX_MESSAGE_WORDS: usize = 1 << 27;

fn count(words: usize) -> Count {
    Count::try_from(words).expect("a collective operation moves fewer than 2³¹ words")
}

/// The displacements of consecutive arrays with these lengths, and their total length.
fn displacements(counts: &[Count]) -> (Vec<Count>, usize) {
    let mut end = 0;
    let start = |&length: &Count| {
        end += length as usize;
        count(end) - length
    };
    (counts.iter().map(start).collect(), end)
}

/// Cuts a buffer into consecutive arrays with these lengths.
fn split(mut words: &[u64], counts: &[Count]) -> Vec<Vec<u64>> {
    counts.iter().filter_map(|&length| words.split_off(..length as usize)).map(<[u64]>::to_vec).collect()
}

impl Transport for SimpleCommunicator {
    fn all_reduce(&self, values: &mut [f64], reduction: Reduction) {
        let operation = match reduction {
            Reduction::Sum => SystemOperation::sum(),
            Reduction::Max => SystemOperation::max(),
        };
        let own = values.to_vec();
        self.all_reduce_into(&own, values, operation);
    }

    fn broadcast(&self, root: usize, words: &mut [u64]) {
        self.process_at_rank(root as Count).broadcast_into(words);
    }

    fn gather(&self, words: &[u64]) -> Vec<Vec<u64>> {
        let root = self.process_at_rank(0);
        if self.rank() != 0 {
            root.gather_into(&count(words.len()));
            root.gather_varcount_into(words);
            return Vec::new();
        }
        let mut counts: Vec<Count> = vec![0; self.size() as usize];
        root.gather_into_root(&count(words.len()), &mut counts);
        let (starts, length) = displacements(&counts);
        let mut all = vec![0_u64; length];
        root.gather_varcount_into_root(words, &mut PartitionMut::new(&mut all[..], &counts[..], starts));
        split(&all, &counts)
    }

    fn send(&self, to: usize, words: &[u64]) {
        self.process_at_rank(to as Count).send(words);
    }

    fn receive(&self, from: usize) -> Vec<u64> {
        self.process_at_rank(from as Count).receive_vec().0
    }

    fn all_to_all(&self, messages: &[Vec<u64>]) -> Vec<Vec<u64>> {
        let sent_counts: Vec<Count> = messages.iter().map(|words| count(words.len())).collect();
        let mut counts: Vec<Count> = vec![0; messages.len()];
        self.all_to_all_into(&sent_counts, &mut counts);
        let (starts, length) = displacements(&counts);
        let mut all = vec![0_u64; length];
        self.all_to_all_varcount_into(
            &Partition::new(&messages.concat()[..], &sent_counts[..], displacements(&sent_counts).0),
            &mut PartitionMut::new(&mut all[..], &counts[..], starts),
        );
        split(&all, &counts)
    }

    fn all_gather_on_node(&self, words: &[u64]) -> Vec<Vec<u64>> {
        // `MPI_Comm_split_type`, with `MPI_COMM_TYPE_SHARED`.
        let node = self.split_shared(self.rank());
        let mut counts: Vec<Count> = vec![0; node.size() as usize];
        node.all_gather_into(&count(words.len()), &mut counts);
        let (starts, length) = displacements(&counts);
        let mut all = vec![0_u64; length];
        node.all_gather_varcount_into(words, &mut PartitionMut::new(&mut all[..], &counts[..], starts));
        split(&all, &counts)
    }

    fn exchange(&self, sent: Vec<(usize, &[u64])>, received: Vec<(usize, &mut [u64])>) {
        mpi::request::scope(|scope| {
            let receives: Vec<_> = received
                .into_iter()
                .flat_map(|(from, words)| words.chunks_mut(MAX_MESSAGE_WORDS).map(move |words| (from, words)))
                .map(|(from, words)| self.process_at_rank(from as Count).immediate_receive_into(scope, words))
                .collect();
            let sends: Vec<_> = sent
                .into_iter()
                .flat_map(|(to, words)| words.chunks(MAX_MESSAGE_WORDS).map(move |words| (to, words)))
                .map(|(to, words)| self.process_at_rank(to as Count).immediate_send(scope, words))
                .collect();
            receives.into_iter().chain(sends).for_each(mpi::request::Request::wait_without_status);
        });
    }

    fn mpi(&self) -> Option<&SimpleCommunicator> {
        Some(self)
    }
}
