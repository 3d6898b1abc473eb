//! Turns the window system's events into AppKit's.

use tombac_foundation::prelude::*;
use tombac_kit::winit::event::{KeyEvent, MouseButton, MouseScrollDelta, WindowEvent};
use tombac_kit::winit::keyboard::ModifiersState;

use super::event::{Event, NSEventModifierFlags, NSEventType};
use super::keys;
use super::view::ViewOverrides;
use super::window::Window;

/// The most seconds between the clicks of a double click.
const DOUBLE_CLICK: f64 = 0.5;

/// What one window's earlier events have said about the keys and the mouse.
#[derive(Default)]
pub struct Input {
    modifiers: NSEventModifierFlags,
    /// The code of the modifier key that changed last.
    modifier_key: u16,
    pub location: Option<CGPoint>,
    /// The buttons that are down, the latest last.
    buttons: Vec<isize>,
    /// The button and the time of the latest click, and its place in a run of clicks.
    last_click: (isize, f64, isize),
}

/// Follows an event of `window`, and gives the event for the program if there is one.
pub fn handle(window: &Instance<Window>, event: WindowEvent) -> Option<Ref<Event>> {
    match event {
        WindowEvent::CloseRequested => Window::perform_close(window, None),
        WindowEvent::Resized(_) => Window::follow_size(window),
        WindowEvent::ScaleFactorChanged { .. } => {
            window.views().iter().for_each(|view| view.object().did_change_scale());
        }
        WindowEvent::Focused(is_key) => Window::set_key(window, is_key),
        WindowEvent::Occluded(is_occluded) => window.is_occluded.set(is_occluded),
        WindowEvent::RedrawRequested => window.redisplay(),
        event => {
            let (height, scale) = (window.frame().size.height, window.scale());
            let mut input = window.input.lock();
            let event = input.translate(event, height, scale)?;
            return Some(Ref::new(Event {
                window: Some(window.retain()),
                timestamp: tombac::current_media_time(),
                modifiers: input.modifiers,
                location: input.location.unwrap_or_default(),
                ..event
            }));
        }
    }
    None
}

fn of_kind(kind: NSEventType) -> Event {
    Event { kind, ..Event::default() }
}

/// The one of the kinds for the left, the right and any other button that is `button`'s.
fn for_button(button: isize, kinds: [NSEventType; 3]) -> Event {
    Event { button, ..of_kind(kinds[button.min(2) as usize]) }
}

impl Input {
    /// `height` is the window's, in points, each of which is `scale` pixels.
    fn translate(&mut self, event: WindowEvent, height: f64, scale: f64) -> Option<Event> {
        Some(match event {
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. } => self.key(&event)?,
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers(modifiers.state())?,
            WindowEvent::CursorEntered { .. } => of_kind(NSEventType::MouseEntered),
            WindowEvent::CursorLeft { .. } => of_kind(NSEventType::MouseExited),
            WindowEvent::CursorMoved { position, .. } => {
                self.moved(CGPoint { x: position.x / scale, y: height - position.y / scale })
            }
            WindowEvent::MouseInput { state, button, .. } => {
                self.button(button, state.is_pressed())
            }
            WindowEvent::MouseWheel { delta, .. } => {
                let (delta_x, delta_y, is_precise) = match delta {
                    MouseScrollDelta::LineDelta(x, y) => (x.into(), y.into(), false),
                    MouseScrollDelta::PixelDelta(by) => (by.x / scale, by.y / scale, true),
                };
                Event { delta_x, delta_y, is_precise, ..of_kind(NSEventType::ScrollWheel) }
            }
            _ => return None,
        })
    }

    /// A modifier key has no event of its own, but its code goes with the change of flags.
    fn key(&mut self, key: &KeyEvent) -> Option<Event> {
        let key_code = keys::code(key.physical_key)?;
        let Some(plain_characters) = keys::characters(&key.logical_key) else {
            self.modifier_key = key_code;
            return None;
        };
        let kind = if key.state.is_pressed() { NSEventType::KeyDown } else { NSEventType::KeyUp };
        Some(Event {
            characters: plain_characters.clone(),
            plain_characters,
            key_code,
            is_repeat: key.repeat,
            ..of_kind(kind)
        })
    }

    fn modifiers(&mut self, state: ModifiersState) -> Option<Event> {
        let flags = [
            (state.shift_key(), NSEventModifierFlags::Shift),
            (state.control_key(), NSEventModifierFlags::Control),
            (state.alt_key(), NSEventModifierFlags::Option),
            (state.super_key(), NSEventModifierFlags::Command),
        ];
        let held = flags.iter().filter(|(is_held, _)| *is_held).map(|(_, flag)| flag.0).sum();
        let before = std::mem::replace(&mut self.modifiers, NSEventModifierFlags(held));
        (before != self.modifiers)
            .then(|| Event { key_code: self.modifier_key, ..of_kind(NSEventType::FlagsChanged) })
    }

    fn moved(&mut self, to: CGPoint) -> Event {
        use NSEventType as T;
        let from = self.location.replace(to).unwrap_or(to);
        let drags = [T::LeftMouseDragged, T::RightMouseDragged, T::OtherMouseDragged];
        let event = self.buttons.last().map_or(of_kind(T::MouseMoved), |&it| for_button(it, drags));
        Event { delta_x: to.x - from.x, delta_y: from.y - to.y, ..event }
    }

    fn button(&mut self, button: MouseButton, is_down: bool) -> Event {
        use NSEventType as T;
        let button = match button {
            MouseButton::Left => 0,
            MouseButton::Right => 1,
            MouseButton::Middle => 2,
            MouseButton::Back => 3,
            MouseButton::Forward => 4,
            MouseButton::Other(number) => number as isize,
        };
        self.buttons.retain(|&held| held != button);
        let mut kinds = [T::LeftMouseUp, T::RightMouseUp, T::OtherMouseUp];
        if is_down {
            kinds = [T::LeftMouseDown, T::RightMouseDown, T::OtherMouseDown];
            self.buttons.push(button);
            let (now, (last_button, last_time, count)) =
                (tombac::current_media_time(), self.last_click);
            let continues = last_button == button && now - last_time < DOUBLE_CLICK;
            self.last_click = (button, now, if continues { count + 1 } else { 1 });
        }
        Event { clicks: self.last_click.2, ..for_button(button, kinds) }
    }
}
