//! Enough AppKit for windows that Metal draws in, with keys and a mouse. The windows are winit's.
//!
//! There are no controls, no nibs and no visible menus. With no display the windows exist only as
//! objects, and the program is [stopped after a few frames](frame_limit).

mod application;
mod cursor;
mod display;
mod event;
mod frame_limit;
mod input;
mod keys;
mod menu;
mod responder;
mod view;
mod view_controller;
mod window;
mod window_events;

use tombac_foundation::prelude::*;

pub(crate) use self::view::{View, ViewOverrides};

framework!("AppKit", imports ["Foundation/Foundation.h", "QuartzCore/QuartzCore.h"]);

/// Whether two references are to one object.
fn is_same(one: &Object, other: &Object) -> bool {
    std::ptr::eq(one, other)
}
