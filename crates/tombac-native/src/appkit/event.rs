//! Events of keys and of the mouse.

use tombac_foundation::prelude::*;

use super::is_same;
use super::window::Window;

enumeration!(NSEventType: NSUInteger {
    LeftMouseDown = 1, LeftMouseUp = 2, RightMouseDown = 3, RightMouseUp = 4, MouseMoved = 5,
    LeftMouseDragged = 6, RightMouseDragged = 7, MouseEntered = 8, MouseExited = 9, KeyDown = 10,
    KeyUp = 11, FlagsChanged = 12, ApplicationDefined = 15, ScrollWheel = 22, OtherMouseDown = 25,
    OtherMouseUp = 26, OtherMouseDragged = 27,
});
options!(NSEventMask: NSUInteger {
    LeftMouseDown = 1 << 1, LeftMouseUp = 1 << 2, RightMouseDown = 1 << 3, RightMouseUp = 1 << 4,
    MouseMoved = 1 << 5, LeftMouseDragged = 1 << 6, RightMouseDragged = 1 << 7,
    MouseEntered = 1 << 8, MouseExited = 1 << 9, KeyDown = 1 << 10, KeyUp = 1 << 11,
    FlagsChanged = 1 << 12, ScrollWheel = 1 << 22, OtherMouseDown = 1 << 25, OtherMouseUp = 1 << 26,
    OtherMouseDragged = 1 << 27, Any = usize::MAX,
});
options!(NSEventModifierFlags: NSUInteger, prefix NSEventModifierFlag {
    CapsLock = 1 << 16, Shift = 1 << 17, Control = 1 << 18, Option = 1 << 19, Command = 1 << 20,
    NumericPad = 1 << 21, Help = 1 << 22, Function = 1 << 23,
    DeviceIndependentFlagsMask = 0xffff_0000,
});
header_text!(
    "enum {
    NSUpArrowFunctionKey = 0xF700, NSDownArrowFunctionKey, NSLeftArrowFunctionKey,
    NSRightArrowFunctionKey
};"
);

#[objc("@interface NSEvent : NSObject")]
#[derive(Default)]
pub struct Event {
    #[objc("@property (readonly) NSEventType type")]
    pub kind: NSEventType,
    #[objc("@property (readonly) NSWindow *window")]
    pub window: Option<Ref<Window>>,
    #[objc("@property (readonly) NSTimeInterval timestamp")]
    pub timestamp: f64,
    #[objc("@property (readonly) NSEventModifierFlags modifierFlags")]
    pub modifiers: NSEventModifierFlags,
    /// In points, from the bottom left corner.
    #[objc("@property (readonly) NSPoint locationInWindow")]
    pub location: CGPoint,
    #[objc("@property (readonly) NSInteger buttonNumber")]
    pub button: isize,
    #[objc("@property (readonly) NSInteger clickCount")]
    pub clicks: isize,
    /// How far the pointer moved, with y downwards, or how far the wheel turned.
    #[objc("@property (readonly) CGFloat deltaX")]
    pub delta_x: CGFloat,
    #[objc("@property (readonly) CGFloat deltaY")]
    pub delta_y: CGFloat,
    #[objc("@property (readonly) BOOL hasPreciseScrollingDeltas")]
    pub is_precise: bool,
    #[objc("@property (readonly) NSString *characters")]
    pub characters: String,
    #[objc("@property (readonly) NSString *charactersIgnoringModifiers")]
    pub plain_characters: String,
    #[objc("@property (readonly) unsigned short keyCode")]
    pub key_code: u16,
    #[objc("@property (readonly, getter=isARepeat) BOOL ARepeat")]
    pub is_repeat: bool,
}

readonly_properties! { Event as event:
    "CGFloat scrollingDeltaX" scrolling_x: CGFloat = event.delta_x;
    "CGFloat scrollingDeltaY" scrolling_y: CGFloat = event.delta_y;
}

/// A block that sees events before their windows do, and may swallow or replace them.
#[objc("@interface TombacEventMonitor : NSObject", hidden)]
struct Monitor {
    mask: NSEventMask,
    handler: Block<(Ref<Event>,), Option<Ref<Event>>>,
}

static MONITORS: Mutex<Vec<Ref<Monitor>>> = Mutex::new(Vec::new());

#[objc]
impl Event {
    pub fn matches(&self, mask: NSEventMask) -> bool {
        mask.0 >> self.kind.0 & 1 != 0
    }

    #[objc(
        "+ (id)addLocalMonitorForEventsMatchingMask:(NSEventMask)mask \
         handler:(NSEvent *(^)(NSEvent *))handler"
    )]
    fn add_monitor(mask: NSEventMask, handler: Block<(Ref<Event>,), Option<Ref<Event>>>) -> Id {
        let monitor = Ref::new(Monitor { mask, handler });
        MONITORS.lock().push(monitor.clone());
        monitor.id()
    }

    #[objc("+ (void)removeMonitor:(id)monitor")]
    fn remove_monitor(monitor: &Object) {
        MONITORS.lock().retain(|known| !is_same(known.object(), monitor));
    }

    pub fn pass_through_monitors(event: Ref<Self>) -> Option<Ref<Self>> {
        let monitors = MONITORS.lock().clone();
        monitors.iter().try_fold(event, |event, monitor| {
            if event.matches(monitor.mask) { monitor.handler.call((event,)) } else { Some(event) }
        })
    }
}
