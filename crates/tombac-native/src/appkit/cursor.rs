//! The pointer's picture, which is the same in all of the application's windows.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use tombac_foundation::prelude::*;
use tombac_kit::winit::window::{CursorIcon, Window as RealWindow};

use super::application::Application;

#[objc("@interface NSCursor : NSObject")]
pub struct Cursor {
    icon: CursorIcon,
}

/// How many calls of `hide` have had no `unhide`.
static TIMES_HIDDEN: AtomicUsize = AtomicUsize::new(0);

macro_rules! cursors {
    ($($name:literal $method:ident = $icon:ident,)*) => {
        #[objc]
        impl Cursor {$(
            #[objc("+ (NSCursor *)" $name)]
            fn $method() -> Self {
                Self { icon: CursorIcon::$icon }
            }
        )*}
    };
}

cursors! {
    "arrowCursor" arrow = Default,
    "IBeamCursor" text = Text,
    "crosshairCursor" crosshair = Crosshair,
    "pointingHandCursor" pointing_hand = Pointer,
    "openHandCursor" open_hand = Grab,
    "closedHandCursor" closed_hand = Grabbing,
    "resizeLeftRightCursor" left_right = EwResize,
    "resizeUpDownCursor" up_down = NsResize,
    "operationNotAllowedCursor" not_allowed = NotAllowed,
}

fn in_each_window(change: impl Fn(&RealWindow)) {
    let windows = Application::shared().windows();
    windows.iter().filter_map(|window| window.real.get()).for_each(|real| change(&real));
}

#[objc]
impl Cursor {
    #[objc("- (void)set")]
    fn set(&self) {
        in_each_window(|window| window.set_cursor(self.icon));
    }

    #[objc("+ (void)hide")]
    fn hide() {
        TIMES_HIDDEN.fetch_add(1, Relaxed);
        in_each_window(|window| window.set_cursor_visible(false));
    }

    #[objc("+ (void)unhide")]
    fn unhide() {
        if TIMES_HIDDEN.fetch_update(Relaxed, Relaxed, |times| times.checked_sub(1)) == Ok(1) {
            in_each_window(|window| window.set_cursor_visible(true));
        }
    }
}
