//! Which of a window's responders gets each key and each move of the mouse.

use tombac_foundation::prelude::*;

use super::application::notify;
use super::event::{Event, NSEventType};
use super::responder::{FocusOverrides, deliver};
use super::view::{NSTrackingAreaOptions, View};
use super::window::{
    NSWindowDidBecomeKeyNotification, NSWindowDidResignKeyNotification, Window, WindowDelegate,
};

#[objc]
impl Window {
    #[objc("@property (readonly, getter=isKeyWindow) BOOL keyWindow")]
    pub fn is_key(&self) -> bool {
        self.is_key.get()
    }

    #[objc("- (void)makeKeyWindow")]
    fn make_key(&self) {
        if let Some(real) = self.real.get() {
            real.focus_window();
        }
    }

    #[objc("- (void)makeMainWindow")]
    fn make_main(&self) {}

    pub fn set_key(this: &Instance<Self>, is_key: bool) {
        if this.is_key() == is_key {
            return;
        }
        this.is_key.set(is_key);
        if is_key {
            let name = NSWindowDidBecomeKeyNotification.text();
            notify(this.object(), name, &this.delegate, Object::did_become_key);
        } else {
            let name = NSWindowDidResignKeyNotification.text();
            notify(this.object(), name, &this.delegate, Object::did_resign_key);
        }
    }

    #[objc("@property (readonly) NSResponder *firstResponder")]
    pub fn first_responder(this: &Instance<Self>) -> Id {
        this.first_responder.get().load().unwrap_or_else(|| this.id())
    }

    #[objc("- (BOOL)makeFirstResponder:(NSResponder *)responder")]
    pub fn make_first_responder(this: &Instance<Self>, responder: Option<&Object>) -> bool {
        if !Self::first_responder(this).resign_first_responder() {
            return false;
        }
        let responder = responder.filter(|responder| responder.become_first_responder());
        this.first_responder.set(responder.map(Weak::new).unwrap_or_default());
        true
    }

    #[objc("- (void)sendEvent:(NSEvent *)event")]
    fn send_event(this: &Instance<Self>, event: &Instance<Event>) {
        use NSEventType as T;
        let under_pointer = || {
            let view = this.content.get().and_then(|view| View::view_at(&view, event.location));
            view.map_or_else(|| this.id(), |view| view.id())
        };
        let receivers = match event.kind {
            T::KeyDown | T::KeyUp | T::FlagsChanged => vec![Self::first_responder(this)],
            T::MouseEntered | T::MouseExited => {
                this.trackers(NSTrackingAreaOptions::MouseEnteredAndExited)
            }
            T::MouseMoved => match this.trackers(NSTrackingAreaOptions::MouseMoved) {
                none if none.is_empty() && this.accepts_moves.get() => {
                    vec![Self::first_responder(this)]
                }
                trackers => trackers,
            },
            T::ScrollWheel => vec![under_pointer()],
            T::LeftMouseDown | T::RightMouseDown | T::OtherMouseDown => {
                let view = under_pointer();
                if view.accepts_first_responder()
                    && !super::is_same(&view, &Self::first_responder(this))
                {
                    Self::make_first_responder(this, Some(&view));
                }
                this.dragged.set(Weak::new(&view));
                vec![view]
            }
            _ => this.dragged.get().load().into_iter().collect(),
        };
        receivers.iter().for_each(|receiver| deliver(receiver, event));
    }

    /// The owners of the tracking areas that have `option`.
    fn trackers(&self, option: NSTrackingAreaOptions) -> Vec<Id> {
        let areas = self.views().into_iter().flat_map(|view| view.tracking_areas());
        areas
            .filter(|area| area.options.contains(option))
            .filter_map(|it| it.owner.load())
            .collect()
    }
}
