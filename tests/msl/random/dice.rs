//! Random choices.

use std::cell::RefCell;
use std::ops::RangeBounds;

use fastrand::Rng;

/// Its methods take `&self`, so that one choice can be an argument of another.
pub struct Dice(RefCell<Rng>);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(RefCell::new(Rng::with_seed(seed)))
    }

    pub fn roll(&self, range: impl RangeBounds<usize>) -> usize {
        self.0.borrow_mut().usize(range)
    }

    pub fn word(&self) -> u32 {
        self.0.borrow_mut().u32(..)
    }

    pub fn one_in(&self, count: usize) -> bool {
        self.roll(..count) == 0
    }

    /// `text` once in `count` times, and else nothing.
    pub fn maybe<'a>(&self, count: usize, text: &'a str) -> &'a str {
        if self.one_in(count) { text } else { "" }
    }

    pub fn pick<T: Clone>(&self, choices: &[T]) -> T {
        choices[self.roll(..choices.len())].clone()
    }

    /// Different elements of `choices`, in any order. There are fewer than `count` only if they run out.
    pub fn several<T: Clone>(&self, count: impl RangeBounds<usize>, choices: &[T]) -> Vec<T> {
        let mut chosen = choices.to_vec();
        self.0.borrow_mut().shuffle(&mut chosen);
        chosen.truncate(self.roll(count));
        chosen
    }
}
