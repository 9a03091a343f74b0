//! Lets the interpreter exit beside a daemon thread that is inside a call.
//!
//! Before 3.14, Python ends such a thread with `pthread_exit` when it next asks for the GIL, and
//! glibc does that by unwinding its stack with libgcc. Rust frames do not survive it: one that is
//! under a callback aborts, and in a wheel linked by Zig they all hand libgcc's context to LLVM's
//! unwinder, which crashes. So the thread is put to sleep before the first frame is unwound, as
//! Python 3.14 itself does. Other C libraries do not unwind.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::{c_int, c_void};

/// Room for glibc's `_pthread_cleanup_buffer`: a routine, its argument, a type and a link.
type Handler = [usize; 4];

unsafe extern "C" {
    fn _pthread_cleanup_push(at: *mut Handler, routine: extern "C" fn(*mut c_void), _: *mut c_void);
    fn _pthread_cleanup_pop(at: *mut Handler, execute: c_int);
}

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// While it lives, `pthread_exit` puts this thread to sleep for good.
pub(super) struct ExitGuard(*mut Handler);

impl ExitGuard {
    /// None inside a call that has one already.
    pub fn new() -> Option<Self> {
        extern "C" fn sleep(_: *mut c_void) {
            loop {
                std::thread::sleep(std::time::Duration::from_secs(3600));
            }
        }
        if GUARDED.replace(true) {
            return None;
        }
        // On the heap: glibc runs a handler as soon as it lies outside the frames that are left.
        let handler = Box::into_raw(Box::new(Handler::default()));
        // SAFETY: the handler stays in place until `drop` unlinks it, on this same thread.
        unsafe { _pthread_cleanup_push(handler, sleep, std::ptr::null_mut()) };
        Some(Self(handler))
    }
}

impl Drop for ExitGuard {
    fn drop(&mut self) {
        // SAFETY: `new` linked this box, and a thread has one guard at a time.
        unsafe {
            _pthread_cleanup_pop(self.0, 0);
            drop(Box::from_raw(self.0));
        }
        GUARDED.set(false);
    }
}
