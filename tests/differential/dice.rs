//! The generators' choices, read from bytes, so that a seed and a fuzzer can both supply them.

/// Once the bytes run out every roll is 0, which the generators take as their simplest choice.
pub struct Dice<'a>(pub &'a [u8]);

impl Dice<'_> {
    pub fn below(&mut self, end: usize) -> usize {
        let mut byte = || usize::from(self.0.split_off_first().copied().unwrap_or(0));
        let roll = if end > 64 { byte() << 8 | byte() } else { byte() };
        roll % end.max(1)
    }

    pub fn one_in(&mut self, n: usize) -> bool {
        self.below(n) == n - 1
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    /// Prefers the last few, which in a scope are the nearest.
    pub fn recent<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        let from = if self.one_in(3) { 0 } else { choices.len().saturating_sub(3) };
        (!choices.is_empty()).then(|| self.pick(&choices[from..]))
    }
}
