//! The chain along which an event travels until something handles it.

use tombac_foundation::prelude::*;

use super::event::{Event, NSEventType};

#[objc("@interface NSResponder : NSObject")]
#[derive(Default)]
pub struct Responder {
    #[objc("@property (weak) NSResponder *nextResponder")]
    pub next: Property<Weak>,
}

readonly_properties! { Responder as responder:
    "BOOL acceptsFirstResponder" accepts_first_responder: bool = false;
}

#[objc]
impl Responder {
    #[objc("- (BOOL)becomeFirstResponder")]
    fn become_first_responder(&self) -> bool {
        true
    }

    #[objc("- (BOOL)resignFirstResponder")]
    fn resign_first_responder(&self) -> bool {
        true
    }
}

/// What a subclass may override about being the first to get keys.
#[objc]
pub trait FocusOverrides {
    #[objc("- (BOOL)acceptsFirstResponder")]
    fn accepts_first_responder(&self) -> bool;
    #[objc("- (BOOL)becomeFirstResponder")]
    fn become_first_responder(&self) -> bool;
    #[objc("- (BOOL)resignFirstResponder")]
    fn resign_first_responder(&self) -> bool;
}

/// Defines the method for each kind of event, which passes it on unless a subclass overrides it.
macro_rules! event_methods {
    ($($kind:ident => $method:ident $selector:literal,)*) => {
        #[objc]
        trait EventOverrides {$(
            #[objc("- (void)" $selector ":(NSEvent *)event")]
            fn $method(&self, event: &Object);
        )*}

        #[objc]
        impl Responder {$(
            #[objc("- (void)" $selector ":(NSEvent *)event")]
            fn $method(&self, event: &Object) {
                if let Some(next) = self.next.get().load() {
                    EventOverrides::$method(&*next, event);
                }
            }
        )*}

        /// Sends `responder` the message for the kind of `event`.
        pub fn deliver(responder: &Object, event: &Instance<Event>) {
            match event.kind {
                $(NSEventType::$kind => responder.$method(event.object()),)*
                _ => {}
            }
        }
    };
}

event_methods! {
    KeyDown => key_down "keyDown",
    KeyUp => key_up "keyUp",
    FlagsChanged => flags_changed "flagsChanged",
    LeftMouseDown => mouse_down "mouseDown",
    LeftMouseUp => mouse_up "mouseUp",
    LeftMouseDragged => mouse_dragged "mouseDragged",
    RightMouseDown => right_mouse_down "rightMouseDown",
    RightMouseUp => right_mouse_up "rightMouseUp",
    RightMouseDragged => right_mouse_dragged "rightMouseDragged",
    OtherMouseDown => other_mouse_down "otherMouseDown",
    OtherMouseUp => other_mouse_up "otherMouseUp",
    OtherMouseDragged => other_mouse_dragged "otherMouseDragged",
    MouseMoved => mouse_moved "mouseMoved",
    MouseEntered => mouse_entered "mouseEntered",
    MouseExited => mouse_exited "mouseExited",
    ScrollWheel => scroll_wheel "scrollWheel",
}
