//! Finding one string in another, in the bytes of that one's buffer.

use crate::text::{NARROW, Text, WIDE};
use crate::{Fault, Interrupt, Runtime};
use memchr::memmem::Finder;
use std::borrow::Cow;

pub(super) enum Searcher<'a> {
    Byte(u8, &'a [u8]),
    /// With the bytes of a character.
    Run(Box<Finder<'a>>, &'a [u8], usize),
    /// Whether it is at the start, since it can be nowhere else.
    Decided(bool),
}

fn bytes_of(codes: &[u32]) -> &[u8] {
    // SAFETY: any initialised memory can be read as bytes.
    unsafe { std::slice::from_raw_parts(codes.as_ptr().cast(), size_of_val(codes)) }
}

impl Runtime {
    /// Gives `work` a searcher for `wanted`.
    #[inline]
    pub(super) fn searching<T>(
        &mut self,
        wanted: Text,
        within: Text,
        work: impl FnOnce(&mut Runtime, &Searcher) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let (narrowed, widened): (Cow<[u8]>, Vec<u32>);
        let searcher = match (wanted, within) {
            (Text::Narrow(&[byte]), Text::Narrow(bytes)) => Searcher::Byte(byte, bytes),
            _ if wanted.len() > within.len() => Searcher::Decided(false),
            (_, Text::Narrow(bytes)) if wanted.width() == NARROW => {
                narrowed = match wanted {
                    Text::Narrow(needle) => needle.into(),
                    _ => self.gather(wanted.codes().map(|code| code as u8))?.into(),
                };
                Searcher::Run(Box::new(Finder::new(&*narrowed)), bytes, NARROW)
            }
            (_, Text::Narrow(_)) => Searcher::Decided(false),
            (_, Text::Wide(codes)) => {
                widened = self.gather(wanted.codes())?;
                Searcher::Run(Box::new(Finder::new(bytes_of(&widened))), bytes_of(codes), WIDE)
            }
            (_, Text::One(_)) => Searcher::Decided(wanted.is_empty() || wanted.equals(within)),
        };
        let result = work(self, &searcher);
        self.interrupt.check().and(result)
    }
}

impl Searcher<'_> {
    /// After an interrupt it may miss one, and then [`Runtime::searching`] fails.
    #[inline]
    pub fn next_from(&self, from: usize, interrupt: &Interrupt) -> Option<usize> {
        match *self {
            Searcher::Byte(byte, bytes) => Some(from + memchr::memchr(byte, bytes.get(from..)?)?),
            Searcher::Decided(is_there) => (is_there && from == 0).then_some(0),
            Searcher::Run(ref finder, bytes, width) => {
                let mut at = from * width;
                loop {
                    at += finder.find(bytes.get(at..)?)?;
                    if at.is_multiple_of(width) {
                        return Some(at / width);
                    }
                    // The bytes can match inside a character again and again.
                    interrupt.check().ok()?;
                    at = at.next_multiple_of(width);
                }
            }
        }
    }
}
