//! The operations that a [`Communicator`](crate::Communicator) needs from a message-passing library.

/// How the values of all ranks are combined.
#[derive(Clone, Copy)]
pub(crate) enum Reduction {
    Sum,
    Max,
}

/// Moves 8-byte words between ranks. Rank 0 is the root.
pub(crate) trait Transport {
    /// `MPI_Allreduce`, in place.
    fn all_reduce(&self, values: &mut [f64], reduction: Reduction);

    /// `MPI_Bcast`.
    fn broadcast(&self, root: usize, words: &mut [u64]);

    /// `MPI_Gatherv`: every rank's words on the root, and an empty list elsewhere.
    fn gather(&self, words: &[u64]) -> Vec<Vec<u64>>;

    /// `MPI_Send`, which may block until the message is received.
    fn send(&self, to: usize, words: &[u64]);

    /// `MPI_Recv`, of a message of any length.
    fn receive(&self, from: usize) -> Vec<u64>;

    /// `MPI_Alltoallv`.
    fn all_to_all(&self, messages: &[Vec<u64>]) -> Vec<Vec<u64>>;

    /// The words of each rank that shares this node's memory, on all of them.
    fn all_gather_on_node(&self, words: &[u64]) -> Vec<Vec<u64>>;

    /// Posts all receives and sends, each with the other rank's number, and waits for them.
    fn exchange(&self, sent: Vec<(usize, &[u64])>, received: Vec<(usize, &mut [u64])>);

    /// The MPI communicator behind it, if any, for libraries that make their own MPI calls.
    #[cfg(feature = "mpi")]
    fn mpi(&self) -> Option<&mpi::topology::SimpleCommunicator> {
        None
    }
}
