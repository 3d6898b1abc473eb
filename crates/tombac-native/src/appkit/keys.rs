//! The Mac's codes and characters for keys.

use tombac_kit::winit::keyboard::{Key, KeyCode, NamedKey, PhysicalKey};

/// The virtual key codes, which name places on an ANSI keyboard. Each run counts up from its code.
#[rustfmt::skip]
const CODES: &[(u16, &[KeyCode])] = {
    use KeyCode::*;
    &[
        (0x00, &[KeyA, KeyS, KeyD, KeyF, KeyH, KeyG, KeyZ, KeyX, KeyC, KeyV, IntlBackslash, KeyB]),
        (0x0c, &[KeyQ, KeyW, KeyE, KeyR, KeyY, KeyT, Digit1, Digit2, Digit3, Digit4, Digit6, Digit5]),
        (0x18, &[Equal, Digit9, Digit7, Minus, Digit8, Digit0, BracketRight, KeyO, KeyU]),
        (0x21, &[BracketLeft, KeyI, KeyP, Enter, KeyL, KeyJ, Quote, KeyK, Semicolon, Backslash]),
        (0x2b, &[Comma, Slash, KeyN, KeyM, Period, Tab, Space, Backquote, Backspace]),
        (0x35, &[Escape, SuperRight, SuperLeft, ShiftLeft, CapsLock, AltLeft, ControlLeft]),
        (0x3c, &[ShiftRight, AltRight, ControlRight]),
        (0x41, &[NumpadDecimal]),
        (0x43, &[NumpadMultiply]),
        (0x45, &[NumpadAdd]),
        (0x4b, &[NumpadDivide, NumpadEnter]),
        (0x4e, &[NumpadSubtract]),
        (0x51, &[NumpadEqual, Numpad0, Numpad1, Numpad2, Numpad3, Numpad4, Numpad5, Numpad6, Numpad7]),
        (0x5b, &[Numpad8, Numpad9]),
        (0x60, &[F5, F6, F7, F3, F8, F9]),
        (0x67, &[F11]),
        (0x6d, &[F10, ContextMenu, F12]),
        (0x72, &[Insert, Home, PageUp, Delete, F4, End, F2, PageDown, F1]),
        (0x7b, &[ArrowLeft, ArrowRight, ArrowDown, ArrowUp]),
    ]
};

/// The characters of keys that print nothing, in runs likewise.
#[rustfmt::skip]
const CHARACTERS: &[(u16, &[NamedKey])] = {
    use NamedKey::*;
    &[
        (0x09, &[Tab]),
        (0x0d, &[Enter]),
        (0x1b, &[Escape]),
        (0x20, &[Space]),
        (0x7f, &[Backspace]),
        (0xf700, &[ArrowUp, ArrowDown, ArrowLeft, ArrowRight]),
        (0xf704, &[F1, F2, F3, F4, F5, F6, F7, F8, F9, F10, F11, F12]),
        (0xf727, &[Insert, Delete, Home]),
        (0xf72b, &[End, PageUp, PageDown]),
    ]
};

fn look_up<T: PartialEq>(runs: &[(u16, &[T])], key: &T) -> Option<u16> {
    runs.iter().find_map(|(first, run)| Some(first + run.iter().position(|it| it == key)? as u16))
}

/// The virtual key code, unless a Mac's keyboard has no such key.
pub fn code(key: PhysicalKey) -> Option<u16> {
    let PhysicalKey::Code(key) = key else { return None };
    look_up(CODES, &key)
}

/// The characters of a key's event, unless it is a modifier. A dead key has none yet.
pub fn characters(key: &Key) -> Option<String> {
    match key {
        Key::Character(text) => Some(text.to_string()),
        Key::Named(key) => char::from_u32(look_up(CHARACTERS, key)?.into()).map(String::from),
        _ => Some(String::new()),
    }
}
