//! Walking the native stack, for the collector and for call traces.
//!
//! Frame pointers are kept, and each call that can collect has a map, which is found by its return address. Native
//! code can run the VM, which can enter native code again, so the frames come in segments.

use crate::ir::{Shown, Site, SiteId};
use cranelift_entity::PrimaryMap;
use llc_runtime::value::ADDRESS;
use llc_runtime::{Tracer, Value};
use llc_vm::{Machine, Mentions, NativeFrames, Place, Position};
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

/// What all the maps of a unit share.
pub struct Sites {
    pub sites: PrimaryMap<SiteId, Site>,
    pub classes: Vec<u32>,
    /// Where the frame keeps its [`Shown::Argument`].
    pub place: i32,
}

/// What a frame holds during a call.
pub struct FrameMap {
    /// Offsets from the frame pointer, each with the tag that its value is kept without.
    pub roots: Vec<(i32, u64)>,
    pub sites: Arc<Sites>,
    pub site: SiteId,
    /// Whether the site's op is still to run.
    pub is_before: bool,
}

impl FrameMap {
    /// The VM frames that it stands for, innermost first, each with whether its op is still to run.
    fn sites(&self) -> impl Iterator<Item = (&Site, bool)> {
        let all = std::iter::successors(Some(&self.sites.sites[self.site]), |site| {
            Some(&self.sites.sites[site.caller?])
        });
        let before = [self.is_before].into_iter().chain(std::iter::repeat(false));
        all.zip(before).filter(|(site, is_before)| *is_before || !site.is_tail_call)
    }
}

/// The frame pointers of the stub that called Rust, and of the trampoline that Rust called.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Segment {
    pub inner: u64,
    pub outer: u64,
}

#[derive(Default)]
pub struct Frames {
    /// Native code writes it. It is all 0 while none runs.
    pub newest: Cell<Segment>,
    older: RefCell<Vec<Segment>>,
    /// A value that a helper has in hand while it collects.
    held: Cell<Option<Value>>,
    maps: RefCell<FxHashMap<u64, FrameMap>>,
}

impl Frames {
    pub const INNER: i32 = std::mem::offset_of!(Segment, inner) as i32;
    pub const OUTER: i32 = std::mem::offset_of!(Segment, outer) as i32;

    pub fn add_map(&self, return_address: u64, map: FrameMap) {
        self.maps.borrow_mut().insert(return_address, map);
    }

    /// Whether this code is running on the native stack.
    pub fn is_nested(&self) -> bool {
        self.newest.get().outer != 0
    }

    /// Runs native code, as a new segment.
    pub fn enter<T>(&self, code: impl FnOnce() -> T) -> T {
        self.older.borrow_mut().push(self.newest.get());
        let result = code();
        self.newest.set(self.older.borrow_mut().pop().unwrap_or_default());
        result
    }

    /// Keeps a value up to date while `work` collects.
    pub fn holding<T>(&self, value: &mut Value, work: impl FnOnce() -> T) -> T {
        self.held.set(Some(*value));
        let result = work();
        *value = self.held.take().unwrap_or(*value);
        result
    }

    /// Visits each frame that has a map, innermost first, with whether the one before had the same.
    #[inline(always)]
    fn walk(&self, segment: Segment, mut visit: impl FnMut(u64, &FrameMap, bool) -> bool) {
        let (maps, mut frame, mut last) = (self.maps.borrow(), segment.inner, (0, None));
        while frame != 0 {
            // SAFETY: each frame starts with its caller's frame pointer and the return address.
            let [caller, address] = unsafe { (frame as *const [u64; 2]).read() };
            let is_same = address == last.0;
            if !is_same {
                last = (address, maps.get(&address));
            }
            if caller == segment.outer || last.1.is_some_and(|map| !visit(caller, map, is_same)) {
                return;
            }
            frame = caller;
        }
    }

    /// Adds the newest segment to the call trace of a fault.
    pub fn report(&self, machine: &mut Machine) {
        self.walk(self.newest.get(), |frame, map, _| {
            map.sites().all(|(site, _)| {
                let at = match site.shown {
                    Shown::Itself => site.at,
                    Shown::Application(at) => at,
                    // SAFETY: such a unit starts by putting it there.
                    Shown::Argument => Position::from_value(unsafe { *slot(frame, map.sites.place) }),
                };
                machine.add_place(Place { at, passed: site.shown != Shown::Itself })
            })
        });
    }
}

fn slot(frame: u64, offset: i32) -> *mut Value {
    frame.wrapping_add_signed(offset.into()) as *mut Value
}

pub struct Roots(pub Rc<Frames>);

impl NativeFrames for Roots {
    fn trace(&self, tracer: &mut Tracer, mentions: &mut Mentions) {
        let frames = &self.0;
        if let Some(mut value) = frames.held.get() {
            tracer.visit(&mut value);
            frames.held.set(Some(value));
        }
        for segment in frames.older.borrow().iter().copied().chain([frames.newest.get()]) {
            frames.walk(segment, |frame, map, is_same| {
                if mentions.wanted() && !is_same {
                    let next = |(site, is_before): (&Site, bool)| Position {
                        pc: site.at.pc + u32::from(!is_before),
                        ..site.at
                    };
                    map.sites().for_each(|site| mentions.add_position(next(site)));
                    map.sites.classes.iter().for_each(|class| mentions.add_class(*class));
                }
                tracer.count_frame();
                for &(offset, tag) in &map.roots {
                    // SAFETY: the frame has put a live value there before this call, and reads it back afterwards.
                    unsafe {
                        let mut value = Value::from_bits((*slot(frame, offset)).bits() | tag);
                        tracer.visit(&mut value);
                        *slot(frame, offset).cast() =
                            if tag == 0 { value.bits() } else { value.bits() & ADDRESS };
                    }
                }
                true
            });
        }
    }
}
