//! Communication between the ranks that solve a problem together.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use crate::message::{Message, decode, encode};
use crate::profile::{Phase, Profile};
use crate::transport::{Reduction, Transport};

/// A handle to a group of ranks, as an `MPI_Comm` is: clones refer to the same group.
///
/// All ranks must make the same collective calls in the same order, from the thread that created the handle.
#[derive(Clone)]
pub struct Communicator {
    rank: usize,
    size: usize,
    /// `None` for a single rank without MPI.
    transport: Option<Rc<dyn Transport>>,
    /// The message that this rank has sent to itself and not yet received.
    own_message: Rc<RefCell<Option<Box<dyn Any>>>>,
    profile: Rc<RefCell<Profile>>,
}

impl Communicator {
    /// One rank, without MPI.
    pub fn serial() -> Self {
        Self { rank: 0, size: 1, transport: None, own_message: Rc::default(), profile: Rc::default() }
    }

    pub(crate) fn over(transport: impl Transport + 'static, rank: usize, size: usize) -> Self {
        Self { rank, size, transport: Some(Rc::new(transport)), ..Self::serial() }
    }

    /// The MPI communicator, if MPI is in use.
    #[cfg(feature = "mpi")]
    pub fn mpi(&self) -> Option<&mpi::topology::SimpleCommunicator> {
        self.transport.as_deref().and_then(Transport::mpi)
    }

    /// This rank's number.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// The number of ranks.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Whether this is rank 0.
    pub fn is_root(&self) -> bool {
        self.rank == 0
    }

    /// Ends the current phase. The time and the messages that follow count towards the phase `name`.
    pub fn begin_phase(&self, name: &'static str) {
        self.profile.borrow_mut().begin(name);
    }

    /// Ends the current phase, and returns this rank's phases since the last call.
    pub fn take_phases(&self) -> Vec<Phase> {
        self.profile.take().finish()
    }

    /// Counts a collective operation, and returns the transport for it.
    fn collective(&self) -> Option<&dyn Transport> {
        self.profile.borrow_mut().count_collective();
        self.transport.as_deref()
    }

    /// Replaces each value by its sum over the ranks.
    pub fn sum(&self, values: &mut [f64]) {
        if let Some(transport) = self.collective() {
            transport.all_reduce(values, Reduction::Sum);
        }
    }

    /// As [`sum`](Self::sum), for several lists in a single reduction.
    pub fn sum_lists(&self, lists: &mut [&mut [f64]]) {
        let mut sums = lists.concat();
        self.sum(&mut sums);
        lists.iter_mut().flat_map(|list| list.iter_mut()).zip(sums).for_each(|(value, sum)| *value = sum);
    }

    /// Replaces each value by its maximum over the ranks.
    pub fn max(&self, values: &mut [f64]) {
        if let Some(transport) = self.collective() {
            transport.all_reduce(values, Reduction::Max);
        }
    }

    /// The sum of one value over the ranks.
    pub fn total(&self, value: f64) -> f64 {
        let mut values = [value];
        self.sum(&mut values);
        values[0]
    }

    /// Per rank, the sum of the counts of all lower ranks; and then the sum of all.
    pub fn prefix_sums(&self, count: usize) -> Vec<usize> {
        let mut sums = vec![0.0; self.size + 1];
        sums[self.rank + 1..].fill(count as f64);
        self.sum(&mut sums);
        sums.into_iter().map(|sum| sum as usize).collect()
    }

    /// Whether the flag is set on any rank.
    pub fn any(&self, flag: bool) -> bool {
        self.total(flag.into()) > 0.0
    }

    /// Waits until all ranks have made this call.
    pub fn barrier(&self) {
        self.total(0.0);
    }

    /// On every rank, the value of the lowest rank that has one.
    pub fn first<M: Message>(&self, value: Option<M>) -> Option<M> {
        let Some(transport) = self.collective() else { return value };
        let mut lowest = [if value.is_some() { -(self.rank as f64) } else { f64::NEG_INFINITY }];
        transport.all_reduce(&mut lowest, Reduction::Max);
        let sender = lowest[0].is_finite().then(|| -lowest[0] as usize)?;
        let mut words = value.map(|value| encode(&value)).unwrap_or_default();
        let mut length = [words.len() as u64];
        transport.broadcast(sender, &mut length);
        words.resize(length[0] as usize, 0);
        transport.broadcast(sender, &mut words);
        Some(decode(&words))
    }

    /// This rank's values if no rank has an error. Otherwise every rank gets the first error of the lowest rank that has
    /// one, so that none is left waiting for the others.
    pub fn all_or_first_error<T, E: Message>(&self, results: Vec<Result<T, E>>) -> Result<Vec<T>, E> {
        let (values, error) = match results.into_iter().collect() {
            Ok(values) => (values, None),
            Err(error) => (Vec::new(), Some(error)),
        };
        self.first(error).map_or(Ok(values), Err)
    }

    /// Every rank's value on the root, in the order of the ranks, and an empty list elsewhere.
    pub fn gather<M: Message>(&self, value: M) -> Vec<M> {
        let Some(transport) = self.collective() else { return vec![value] };
        transport.gather(&encode(&value)).iter().map(|words| decode(words)).collect()
    }

    /// The values of the ranks that share this node's memory, this one included, in the order of the ranks.
    pub fn all_gather_on_node<M: Message>(&self, value: M) -> Vec<M> {
        let Some(transport) = self.collective() else { return vec![value] };
        transport.all_gather_on_node(&encode(&value)).iter().map(|words| decode(words)).collect()
    }

    /// Sends list r to rank r, and returns the list that each rank sent here. An empty list costs no message.
    pub fn all_to_all<M: Message>(&self, lists: Vec<Vec<M>>) -> Vec<Vec<M>> {
        let Some(transport) = self.collective() else { return lists };
        let sent: Vec<Vec<u64>> =
            lists.into_iter().map(|list| if list.is_empty() { Vec::new() } else { encode(&list) }).collect();
        for (_, words) in sent.iter().enumerate().filter(|(to, words)| *to != self.rank && !words.is_empty())
        {
            self.profile.borrow_mut().count_message(size_of_val(&words[..]));
        }
        let received = transport.all_to_all(&sent);
        received.iter().map(|words| if words.is_empty() { Vec::new() } else { decode(words) }).collect()
    }

    /// Sends a value, and may block until it is received. A rank may have one message to itself pending.
    pub fn send<M: Message>(&self, to: usize, value: M) {
        match self.transport.as_deref().filter(|_| to != self.rank) {
            Some(transport) => {
                let words = encode(&value);
                drop(value);
                self.profile.borrow_mut().count_message(size_of_val(&words[..]));
                transport.send(to, &words);
            }
            None => *self.own_message.borrow_mut() = Some(Box::new(value)),
        }
    }

    /// The next value that a rank has sent here with [`send`](Self::send).
    pub fn receive<M: Message>(&self, from: usize) -> M {
        match self.transport.as_deref().filter(|_| from != self.rank) {
            Some(transport) => decode(&transport.receive(from)),
            None => {
                let message = self.own_message.take().and_then(|message| message.downcast().ok());
                *message.expect("this rank has sent itself a message of this type")
            }
        }
    }

    /// Swaps one value with each of the `neighbours`. It takes two messages each way: the length, and then the value.
    pub fn exchange<M: Message>(&self, neighbours: &[usize], values: &[M]) -> Vec<M> {
        let sent: Vec<Vec<u64>> = values.iter().map(encode).collect();
        let own_lengths: Vec<Vec<u64>> = sent.iter().map(|words| vec![words.len() as u64]).collect();
        let mut lengths = own_lengths.clone();
        self.exchange_arrays(neighbours, &own_lengths, &mut lengths);
        let mut received: Vec<Vec<u64>> = lengths.iter().map(|length| vec![0; length[0] as usize]).collect();
        self.exchange_arrays(neighbours, &sent, &mut received);
        drop(sent);
        received.iter().map(|words| decode(words)).collect()
    }

    /// Swaps one array with each of the `neighbours`, where both sides know its length. `T` must consist of 8-byte words.
    pub(crate) fn exchange_arrays<T: Pod>(
        &self,
        neighbours: &[usize],
        sent: &[Vec<T>],
        received: &mut [Vec<T>],
    ) {
        let Some(transport) = &self.transport else { return };
        sent.iter().for_each(|array| self.profile.borrow_mut().count_message(size_of_val(&array[..])));
        transport.exchange(
            neighbours.iter().zip(sent).map(|(&to, array)| (to, cast_slice(array))).collect(),
            neighbours.iter().zip(received).map(|(&from, array)| (from, cast_slice_mut(array))).collect(),
        );
    }
}
