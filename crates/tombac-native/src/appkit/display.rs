//! The connection to the window system.
//!
//! winit's callbacks only collect events. They are handled once winit has returned, so that a
//! handler may open a window or run a loop of its own.

use std::cell::RefCell;
use std::sync::Arc;
use std::time::Duration;

use tombac_foundation::prelude::*;
use tombac_kit::winit::application::ApplicationHandler;
use tombac_kit::winit::error::OsError;
use tombac_kit::winit::event::{StartCause, WindowEvent};
use tombac_kit::winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use tombac_kit::winit::monitor::MonitorHandle;
use tombac_kit::winit::platform::pump_events::EventLoopExtPumpEvents;
use tombac_kit::winit::window::{Window, WindowAttributes, WindowId};

use super::frame_limit;
use crate::metal::Result;

struct Display {
    event_loop: EventLoop<()>,
    inbox: Inbox,
}

/// What goes to winit's callbacks, and what comes back.
#[derive(Default)]
struct Inbox {
    window_to_open: Option<WindowAttributes>,
    opened: Option<std::result::Result<Window, OsError>>,
    monitor: Option<MonitorHandle>,
    events: Vec<(WindowId, WindowEvent)>,
}

thread_local! {
    /// It is leaked, because other threads may still present while the process exits.
    static DISPLAY: Option<&'static RefCell<Display>> =
        connect().map(|display| &*Box::leak(Box::new(RefCell::new(display))));
}

fn connect() -> Option<Display> {
    if frame_limit::asks_for_screenshot() {
        return None;
    }
    let mut display = Display { event_loop: EventLoop::new().ok()?, inbox: Inbox::default() };
    display.pump(Duration::ZERO);
    Some(display)
}

fn with_display<R>(access: impl FnOnce(&mut Display) -> R) -> Option<R> {
    DISPLAY.with(|display| display.map(|display| access(&mut display.borrow_mut())))
}

impl Display {
    fn pump(&mut self, timeout: Duration) {
        self.event_loop.pump_app_events(Some(timeout), &mut self.inbox);
    }
}

impl ApplicationHandler for Inbox {
    fn new_events(&mut self, event_loop: &ActiveEventLoop, cause: StartCause) {
        if cause == StartCause::Init {
            event_loop.set_control_flow(ControlFlow::Wait);
            self.monitor = event_loop.primary_monitor().or(event_loop.available_monitors().next());
        }
        if let Some(attributes) = self.window_to_open.take() {
            self.opened = Some(event_loop.create_window(attributes));
        }
    }

    fn resumed(&mut self, _: &ActiveEventLoop) {}

    fn window_event(&mut self, _: &ActiveEventLoop, window: WindowId, event: WindowEvent) {
        self.events.push((window, event));
    }
}

pub fn is_connected() -> bool {
    with_display(|_| ()).is_some()
}

/// Opens a window, or with no display gives `None`.
pub fn open(attributes: WindowAttributes) -> Result<Option<Arc<Window>>> {
    let opened = with_display(|display| {
        display.inbox.window_to_open = Some(attributes);
        display.pump(Duration::ZERO);
        Ok(Arc::new(display.inbox.opened.take().ok_or("the window system has gone")??))
    });
    opened.transpose()
}

/// The events that have come, after waiting up to `timeout` for the first.
pub fn take_events(timeout: Duration) -> Vec<(WindowId, WindowEvent)> {
    let events = with_display(|display| {
        display.pump(if display.inbox.events.is_empty() { timeout } else { Duration::ZERO });
        std::mem::take(&mut display.inbox.events)
    });
    events.unwrap_or_else(|| {
        std::thread::sleep(timeout);
        Vec::new()
    })
}

#[objc("@interface NSScreen : NSObject")]
pub struct Screen {
    #[objc("@property (readonly) NSRect frame")]
    frame: CGRect,
    #[objc("@property (readonly) CGFloat backingScaleFactor")]
    pub scale: CGFloat,
    #[objc("@property (readonly) NSInteger maximumFramesPerSecond")]
    rate: isize,
}

#[objc]
impl Screen {
    /// With no display it is 1,920 by 1,080 points of one pixel each.
    #[objc("+ (NSScreen *)mainScreen")]
    pub fn main() -> Self {
        let monitor = with_display(|display| display.inbox.monitor.clone()).flatten();
        let scale = monitor.as_ref().map_or(1.0, MonitorHandle::scale_factor);
        let rate = monitor.as_ref().and_then(MonitorHandle::refresh_rate_millihertz);
        let (width, height) =
            monitor.map_or((1920.0, 1080.0), |it| it.size().to_logical::<f64>(scale).into());
        let frame = CGRect { origin: CGPoint::default(), size: CGSize { width, height } };
        Self { frame, scale, rate: rate.map_or(60, |rate| (rate as isize + 500) / 1000) }
    }

    #[objc("+ (NSArray<NSScreen *> *)screens")]
    fn all() -> Vec<Self> {
        vec![Self::main()]
    }

    #[objc("@property (readonly) NSRect visibleFrame")]
    fn visible_frame(&self) -> CGRect {
        self.frame
    }
}
