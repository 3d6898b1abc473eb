//! A window's handles, for use on any thread.
//!
//! A lost surface is made again by whichever thread presents. But on Windows and macOS, winit gives
//! a window's handle only to the main thread. So the handles are asked for once, when the layer is
//! made.

use std::sync::Arc;

use wgpu::rwh::{
    DisplayHandle, HandleError, HasDisplayHandle, HasWindowHandle, RawDisplayHandle,
    RawWindowHandle, WindowHandle,
};

pub(super) struct OnAnyThread {
    window: RawWindowHandle,
    display: RawDisplayHandle,
    _owner: Arc<dyn wgpu::DisplayAndWindowHandle>,
}

// SAFETY: the handles only name objects of the owner, which is `Send` and `Sync`. They go to wgpu,
// whose surfaces are made to be used on any thread.
unsafe impl Send for OnAnyThread {}
// SAFETY: as above.
unsafe impl Sync for OnAnyThread {}

impl OnAnyThread {
    pub fn new(owner: Arc<dyn wgpu::DisplayAndWindowHandle>) -> Result<Self, HandleError> {
        let (window, display) = (owner.window_handle()?.as_raw(), owner.display_handle()?.as_raw());
        Ok(Self { window, display, _owner: owner })
    }
}

impl HasWindowHandle for OnAnyThread {
    fn window_handle(&self) -> Result<WindowHandle<'_>, HandleError> {
        // SAFETY: the owner lent the handle for as long as it is borrowed, and it is only ever
        // borrowed, behind its `Arc`.
        Ok(unsafe { WindowHandle::borrow_raw(self.window) })
    }
}

impl HasDisplayHandle for OnAnyThread {
    fn display_handle(&self) -> Result<DisplayHandle<'_>, HandleError> {
        // SAFETY: as for the window's.
        Ok(unsafe { DisplayHandle::borrow_raw(self.display) })
    }
}

#[cfg(test)]
mod tests {
    use std::thread::{self, ThreadId};

    use wgpu::rwh::XlibWindowHandle;

    use super::*;

    /// Like winit's on Windows, it answers only its own thread.
    struct Window(ThreadId);

    impl HasWindowHandle for Window {
        fn window_handle(&self) -> Result<WindowHandle<'_>, HandleError> {
            // SAFETY: a number is no pointer, and nothing is done with this one.
            let handle = unsafe { WindowHandle::borrow_raw(XlibWindowHandle::new(7).into()) };
            (thread::current().id() == self.0).then_some(handle).ok_or(HandleError::Unavailable)
        }
    }

    impl HasDisplayHandle for Window {
        fn display_handle(&self) -> Result<DisplayHandle<'_>, HandleError> {
            Ok(DisplayHandle::windows())
        }
    }

    #[test]
    fn another_thread_gets_the_handle() {
        let handles = OnAnyThread::new(Arc::new(Window(thread::current().id()))).unwrap();
        let is_given =
            move || handles.window_handle().unwrap().as_raw() == XlibWindowHandle::new(7).into();
        assert!(thread::spawn(is_given).join().unwrap());
    }
}
