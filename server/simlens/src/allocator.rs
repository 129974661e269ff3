//! Memory for Rust and for tree-sitter. Running out of what `ulimit -v` allows ends the process with
//! a message and status 1, where it would otherwise abort.
#![allow(unsafe_code)]

#[cfg(target_os = "linux")]
mod huge_pages;

#[cfg(not(target_os = "linux"))]
use std::alloc::System as Blocks;
use std::alloc::{GlobalAlloc, Layout};
use std::ffi::c_void;
use std::io::Write;

#[cfg(target_os = "linux")]
use self::huge_pages::Blocks;
use simlens_model::limits::address_space;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

struct Allocator;

// SAFETY: each call goes on to one allocator, with its caller's promises.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { Blocks.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { Blocks.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { Blocks.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { Blocks.dealloc(block, layout) }
    }
}

unsafe extern "C" {
    safe fn malloc(size: usize) -> *mut c_void;
    safe fn calloc(count: usize, size: usize) -> *mut c_void;
    fn realloc(block: *mut c_void, size: usize) -> *mut c_void;
    fn free(block: *mut c_void);
    safe fn _exit(status: i32) -> !;
}

/// To be called first of all.
pub fn serve_tree_sitter() {
    extern "C" fn new(size: usize) -> *mut c_void {
        checked(malloc(size.max(1)))
    }
    extern "C" fn zeroed(count: usize, size: usize) -> *mut c_void {
        checked(calloc(count.max(1), size.max(1)))
    }
    unsafe extern "C" fn resized(block: *mut c_void, size: usize) -> *mut c_void {
        // SAFETY: tree-sitter calls this as it would `realloc`.
        checked(unsafe { realloc(block, size.max(1)) })
    }
    let allocator = tree_sitter::Allocator {
        malloc: new,
        calloc: zeroed,
        realloc: resized,
        free,
    };
    if address_space().is_some() {
        // SAFETY: there is no other thread yet and no tree, and under the limit none gives null.
        unsafe { tree_sitter::set_allocator(Some(allocator)) };
    }
}

/// More stack does not come from the allocator, and a lack of it is a panic. A server outlives that,
/// so this is for the other commands.
pub fn exit_for_lack_of_stack() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if (panic.payload_as_str()).is_some_and(|text| text.contains("allocate stack")) {
            exit_if_limited();
        }
        usual(panic);
    }));
}

#[inline]
fn checked<T>(block: *mut T) -> *mut T {
    if block.is_null() {
        exit_if_limited();
    }
    block
}

/// None of this allocates.
#[cold]
fn exit_if_limited() {
    if let Some(bytes) = address_space() {
        _ = writeln!(
            std::io::stderr(),
            "error: this needs more than the memory limit of {} MiB (see `ulimit -v`)",
            bytes >> 20
        );
        _exit(1)
    }
}
