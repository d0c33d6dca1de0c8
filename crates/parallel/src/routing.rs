//! Exchanges in which each item goes to a rank of its own, as to the owner of its key.

use std::collections::BTreeSet;

use crate::communicator::Communicator;
use crate::message::Message;

impl Communicator {
    /// Every rank's value on every rank, in the order of the ranks.
    pub fn all_gather<M: Message>(&self, value: M) -> Vec<M> {
        let on_root = Some(self.gather(value)).filter(|_| self.is_root());
        self.first(on_root).expect("rank 0 has gathered them")
    }

    /// The sorted union of all ranks' values, on every rank.
    pub fn union<M: Message + Ord>(&self, values: impl IntoIterator<Item = M>) -> Vec<M> {
        let mut own = BTreeSet::new();
        own.extend(values);
        let mut all: Vec<M> = self.all_gather(own).into_iter().flatten().collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// Sends each item to the rank that it is paired with. Those that arrive are ordered by their senders, and then
    /// as they were sent.
    pub fn route<M: Message>(&self, items: impl IntoIterator<Item = (usize, M)>) -> Vec<M> {
        self.all_to_all(self.by_rank(items)).into_iter().flatten().collect()
    }

    /// Sends each question to a rank, and returns the answers in the order of the questions. On each rank, `answer`
    /// gets the questions as [`route`](Self::route) orders them, and must return one answer for each.
    pub fn query<Q: Message, A: Message>(
        &self,
        questions: Vec<Q>,
        rank_of: impl Fn(&Q) -> usize,
        answer: impl FnOnce(Vec<Q>) -> Vec<A>,
    ) -> Vec<A> {
        if self.size() == 1 {
            return answer(questions);
        }
        let ranks: Vec<u32> = questions.iter().map(|question| rank_of(question) as u32).collect();
        let received = self.all_to_all(self.by_rank(ranks.iter().map(|&rank| rank as usize).zip(questions)));
        let counts: Vec<usize> = received.iter().map(Vec::len).collect();
        let mut asked = Vec::with_capacity(counts.iter().sum());
        received.into_iter().for_each(|list| asked.extend(list));

        let mut answers = answer(asked).into_iter();
        let replies = counts.into_iter().map(move |count| answers.by_ref().take(count).collect()).collect();
        let mut replies: Vec<_> = self.all_to_all::<A>(replies).into_iter().map(Vec::into_iter).collect();
        ranks.iter().map(|&rank| replies[rank as usize].next().expect("each question is answered")).collect()
    }

    fn by_rank<M>(&self, items: impl IntoIterator<Item = (usize, M)>) -> Vec<Vec<M>> {
        let mut lists: Vec<Vec<M>> = (0..self.size()).map(|_| Vec::new()).collect();
        items.into_iter().for_each(|(rank, item)| lists[rank].push(item));
        lists
    }
}
