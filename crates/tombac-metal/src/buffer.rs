//! The methods of buffers, and the ways to make one.

use std::ffi::c_void;

use log::Level;

use crate::block::Block;
use crate::failure::{Outcome, refuse, tell};
use crate::forward::{Lower, Wraps, bytes_at, forward, ignored};
use crate::handler::Handler;
use crate::resource::{NO_BINDLESS, Origin, Raw};
use crate::resource_options::Modes;
use crate::{Buffer, BufferRef, DeviceRef, MTLResourceOptions, NSRange, NSUInteger};

impl DeviceRef {
    fn buffer_options(&self, modes: Modes) -> tombac::ResourceOptions {
        tombac::relaxed::buffer_options(self.raw(), modes.to_tombac())
    }

    /// A buffer of `length` zero bytes.
    #[track_caller]
    pub fn new_buffer(&self, length: u64, options: MTLResourceOptions) -> Buffer {
        let modes = options.lower();
        let raw = self.raw().new_buffer(length.lower(), self.buffer_options(modes));
        Origin::new(self, modes).buffer(raw.or_panic("new_buffer"))
    }

    /// A buffer that starts as a copy of the `length` bytes at `bytes`.
    #[track_caller]
    pub fn new_buffer_with_data(
        &self,
        bytes: *const c_void,
        length: NSUInteger,
        options: MTLResourceOptions,
    ) -> Buffer {
        // SAFETY: the crate's rules ask for a valid pointer.
        let bytes = unsafe { bytes_at(bytes, length.lower()) };
        let modes = options.lower();
        let raw = self.raw().new_buffer_with_data(bytes, self.buffer_options(modes));
        Origin::new(self, modes).buffer(raw.or_panic("new_buffer_with_data"))
    }

    /// A buffer whose contents are the `length` bytes at `bytes`, until `deallocator` is called.
    #[track_caller]
    pub fn new_buffer_with_bytes_no_copy(
        &self,
        bytes: *const c_void,
        length: NSUInteger,
        options: MTLResourceOptions,
        deallocator: Option<&Block<(*const c_void, NSUInteger), ()>>,
    ) -> Buffer {
        let (modes, deallocator) = (options.lower(), deallocator.map(Handler::new));
        let free = move |bytes: *mut c_void, _| {
            if let Some(deallocator) = deallocator {
                deallocator.call((bytes.cast_const(), length));
            }
        };
        // SAFETY: the crate's rules ask for a valid pointer, and Metal's for as long as this.
        let raw = unsafe {
            self.raw().new_buffer_with_bytes_no_copy(
                bytes.cast_mut(),
                length.lower(),
                self.buffer_options(modes),
                free,
            )
        };
        Origin::new(self, modes).buffer(raw.or_panic("new_buffer_with_bytes_no_copy"))
    }
}

impl Wraps for BufferRef {
    type Raw = tombac::Buffer;

    fn raw(&self) -> &tombac::Buffer {
        match &self.state().raw {
            Raw::Buffer(buffer) => buffer,
            Raw::Texture(_) => panic!("a texture was cast to a buffer"),
        }
    }
}

impl BufferRef {
    /// The buffer underneath. The `metal` crate has no such method.
    pub fn as_tombac(&self) -> &tombac::Buffer {
        self.raw()
    }

    forward! { raw:
        /// Its length in bytes.
        fn length() -> u64;
    }

    /// Its bytes, at one address for its whole life. It warns and is null for a Private buffer of a
    /// heap, or of a GPU with memory of its own.
    pub fn contents(&self) -> *mut c_void {
        let contents = self.raw().contents();
        if contents.is_null() {
            tell(Level::Warn, "the contents of this Private buffer are null; make it Shared");
        }
        contents
    }

    ignored! { "the GPU sees what the CPU writes without it":
        fn did_modify_range(NSRange);
    }

    ignored! { "only Xcode shows markers":
        fn add_debug_marker(&str, NSRange);
        fn remove_all_debug_markers();
    }

    /// Panics, as there is no bindless access.
    #[track_caller]
    pub fn gpu_address(&self) -> u64 {
        refuse("gpu_address", NO_BINDLESS)
    }
}
