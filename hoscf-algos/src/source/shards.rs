//! The protocol for a tensor that is spread over several processes, dense or sparse.
//!
//! Rank 0 alone runs the method. For each pass it broadcasts a request and its input, every rank
//! answers it from its own entries, and the answers are summed. Since no other rank decides
//! anything, rounding cannot make the ranks disagree.

use bytemuck::{Pod, Zeroable, cast_slice_mut};
use hoscf_traits::Wide;

use super::Collective;
use crate::numeric::vector::reals_mut;
use crate::types::Error;

/// One process's entries.
pub trait Server<W> {
    /// Adds this process's part of the answer to `output`, which arrives as zeros. All ranks call
    /// this together. Each kind of server numbers its own tasks.
    fn answer(&mut self, task: u64, argument: usize, input: &[W], output: &mut [W]);
}

/// The tasks that end the service.
const FINISH: u64 = u64::MAX;
const FAIL: u64 = u64::MAX - 1;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Request {
    task: u64,
    argument: u64,
    input_len: u64,
    output_len: u64,
}

impl Request {
    /// Rank 0's request, on every rank.
    fn broadcast(mut self, ranks: &dyn Collective) -> Self {
        ranks.broadcast(cast_slice_mut(std::slice::from_mut(&mut self)));
        self
    }
}

/// A process's entries, and its line to the others.
pub struct Rank<'a, S> {
    pub mine: &'a mut S,
    ranks: &'a dyn Collective,
}

impl<S> Rank<'_, S> {
    /// On rank 0: sets `output` to the sum of all ranks' answers.
    pub fn ask<W: Wide>(&mut self, task: u64, argument: usize, input: &[W], output: &mut [W])
    where
        S: Server<W>,
    {
        let [argument, input_len, output_len] =
            [argument, input.len(), output.len()].map(|n| n as u64);
        let request = Request { task, argument, input_len, output_len }.broadcast(self.ranks);
        self.take_part(request, &mut input.to_vec(), output);
    }

    fn take_part<W: Wide>(&mut self, request: Request, input: &mut [W], output: &mut [W])
    where
        S: Server<W>,
    {
        self.ranks.broadcast(cast_slice_mut(input));
        output.fill(W::zero());
        self.mine.answer(request.task, request.argument as usize, input, output);
        self.ranks.sum(reals_mut(output));
    }
}

/// Runs `lead` on rank 0, while the other ranks serve it. If it fails, all do.
pub fn lead_or_serve<W: Wide, S: Server<W>, R>(
    mine: &mut S,
    ranks: &dyn Collective,
    lead: impl FnOnce(Rank<'_, S>) -> Result<R, Error>,
) -> Result<Option<R>, Error> {
    let mut rank = Rank { mine, ranks };
    if ranks.rank() == 0 {
        let result = lead(rank);
        let task = if result.is_ok() { FINISH } else { FAIL };
        Request { task, ..Request::zeroed() }.broadcast(ranks);
        return result.map(Some);
    }
    let (mut input, mut output) = (Vec::new(), Vec::new());
    loop {
        let request = Request::zeroed().broadcast(ranks);
        match request.task {
            FINISH => return Ok(None),
            FAIL => return Err(Error::OtherRank { rank: 0 }),
            _ => {
                input.resize(request.input_len as usize, W::zero());
                output.resize(request.output_len as usize, W::zero());
                rank.take_part(request, &mut input, &mut output);
            }
        }
    }
}
