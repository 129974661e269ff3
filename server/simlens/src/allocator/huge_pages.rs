//! The system's allocator, but with large blocks on huge pages. A model that reads large tables at
//! random would otherwise spend much of its time on finding pages.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ops::Range;
use std::ptr::null_mut;

use rustix::mm::{Advice, MapFlags, ProtFlags, madvise, mmap_anonymous, munmap};

const PAGE: usize = 4 << 10;
const HUGE_PAGE: usize = 2 << 20;
/// A smaller block would waste most of its page. A larger one must be able to grow without a copy.
const MAPPED_SIZES: Range<usize> = HUGE_PAGE / 2..16 * HUGE_PAGE;

pub struct Blocks;

/// The length of a block's own mapping, if it has one.
#[inline]
fn mapped_length(layout: Layout) -> Option<usize> {
    let is_mapped = MAPPED_SIZES.contains(&layout.size()) && layout.align() <= PAGE;
    is_mapped.then(|| layout.size().next_multiple_of(HUGE_PAGE))
}

/// Zeros. Linux aligns such a length to a huge page since version 6.7.
fn map(length: usize) -> *mut u8 {
    let access = ProtFlags::READ | ProtFlags::WRITE;
    // SAFETY: the mapping is new, and the advice does not change what it holds.
    unsafe {
        let block = mmap_anonymous(null_mut(), length, access, MapFlags::PRIVATE);
        let advised = block.inspect(|&block| _ = madvise(block, length, Advice::LinuxHugepage));
        advised.map_or(null_mut(), |block| block.cast())
    }
}

// SAFETY: a block's layout alone decides whether it is a mapping or the system allocator's, to which
// each other call goes on with its caller's promises.
unsafe impl GlobalAlloc for Blocks {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        mapped_length(layout).map_or_else(|| unsafe { System.alloc(layout) }, map)
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        mapped_length(layout).map_or_else(|| unsafe { System.alloc_zeroed(layout) }, map)
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let new_layout = unsafe { Layout::from_size_align_unchecked(size, layout.align()) };
        match (mapped_length(layout), mapped_length(new_layout)) {
            (None, None) => unsafe { System.realloc(block, layout, size) },
            (old, new) if old == new => block,
            _ => unsafe {
                let moved = self.alloc(new_layout);
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match mapped_length(layout) {
            Some(length) => _ = unsafe { munmap(block.cast(), length) },
            None => unsafe { System.dealloc(block, layout) },
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_vector_keeps_its_items_through_every_kind_of_move() {
        let mut numbers: Vec<u32> = vec![0; 300_000];
        assert!(numbers.iter().all(|&number| number == 0));
        numbers.iter_mut().zip(0..).for_each(|(item, n)| *item = n);
        for capacity in [400_000, 600_000, 9_000_000, 1_000_000, 1000] {
            numbers.truncate(capacity);
            numbers.shrink_to(capacity);
            numbers.reserve_exact(capacity - numbers.len());
            assert!(numbers.iter().copied().eq(0..numbers.len() as u32));
        }
    }
}
