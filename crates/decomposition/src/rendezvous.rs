//! Ranks that hold the same mortar unknown find each other at its *home*, a rank that its name picks.
//! No rank needs more than its own share of the unknowns, and none searches for neighbours.

use crate::ranks::Ranks;
use crate::subdomain::MortarId;

/// Runs of unknowns have one home.
pub(crate) fn home(id: MortarId, ranks: usize) -> usize {
    (((id.0 >> 8).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) % ranks as u64) as usize
}

/// Sends a word for each unknown to its home, where `answer` sees all words for that unknown, sorted.
/// Returns the answers per home, in the order of the questions.
fn meet(
    ranks: &Ranks,
    questions: impl Iterator<Item = (MortarId, u64)>,
    answer: impl Fn(&[u64], &mut Vec<u64>),
) -> Vec<Vec<u64>> {
    let mut sent = vec![Vec::new(); ranks.size()];
    questions.for_each(|(id, word)| sent[home(id, ranks.size())].extend([id.0, word]));
    let received = ranks.all_to_all(sent);
    let asked = received.iter().flat_map(|words| words.as_chunks::<2>().0);
    let mut sorted: Vec<(u64, u64, usize)> =
        asked.zip(0..).map(|(&[id, word], turn)| (id, word, turn)).collect();
    sorted.sort_unstable();
    let words: Vec<u64> = sorted.iter().map(|question| question.1).collect();
    let (mut groups, mut rest) = (vec![&words[..0]; words.len()], &words[..]);
    for group in sorted.chunk_by(|a, b| a.0 == b.0) {
        let own;
        (own, rest) = rest.split_at(group.len());
        group.iter().for_each(|&(.., turn)| groups[turn] = own);
    }
    let mut groups = groups.into_iter();
    let reply = |questions: &Vec<u64>| {
        let mut words = Vec::new();
        groups.by_ref().take(questions.len() / 2).for_each(|group| answer(group, &mut words));
        words
    };
    ranks.all_to_all(received.iter().map(reply).collect())
}

/// Per home, for each unknown of the subdomains in `own`: the number of its sharers, and these.
pub(crate) fn find_sharers(ranks: &Ranks, own: &[(u32, &[MortarId], usize)]) -> Vec<Vec<u64>> {
    let questions =
        own.iter().flat_map(|&(number, ids, _)| ids.iter().map(move |&id| (id, u64::from(number))));
    meet(ranks, questions, |sharers, words| {
        words.push(sharers.len() as u64);
        words.extend(sharers);
    })
}

/// For each term, the sum of all ranks' terms with the same name.
pub fn sum_by_id(ranks: &Ranks, terms: &[(MortarId, f64)]) -> Vec<f64> {
    let questions = terms.iter().map(|&(id, value)| (id, value.to_bits()));
    let answers = meet(ranks, questions, |values, words| {
        words.push(values.iter().map(|&bits| f64::from_bits(bits)).sum::<f64>().to_bits())
    });
    let mut answers: Vec<_> = answers.into_iter().map(Vec::into_iter).collect();
    terms.iter().filter_map(|&(id, _)| answers[home(id, ranks.size())].next()).map(f64::from_bits).collect()
}
